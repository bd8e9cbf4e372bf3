package public_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// Each confidential word starts with zq, and each confidential figure has one of these in it.
var marks = []string{"zq", "7777", "7 777", "7,777", "7.777", "6543", "43.21", "43,21", "0.4321"}

func assertUnmarked(t *testing.T, where, text string) {
	t.Helper()
	text = strings.ToLower(strings.ReplaceAll(text, "\u00a0", " "))
	for _, mark := range marks {
		if at := strings.Index(text, mark); at >= 0 {
			assert.Fail(t, "something confidential is public", "%s has %q", where, text[max(0, at-40):min(len(text), at+40)])
		}
	}
}

func secretly(x *exchange, c commands.Command) {
	x.t.Helper()
	_, err := x.Do(x.t.Context(), commands.Request{Actor: "zqactor"}, c)
	require.NoError(x.t, err)
}

var secretResolution = events.Resolution{Reason: "zqreason", Minutes: "zqminutes"}

// markedExchange has confidential words behind its published days, and a close and a basket that were
// in the log before the publication, but are not of those days.
func markedExchange(t *testing.T) *exchange {
	t.Helper()
	x := newExchange(t, threeShares(), files{
		"trades-zqfile.csv": "trade_id,time,symbol,price,quantity,buyer,seller\nzqtrade1,2024-06-04 12:00:00,BBB,7777,6543,zqbuyer,zqseller\n" +
			"zqtrade2,2024-06-05 12:00:00,BBB,50,6543,zqbuyer,zqseller\nzqtrade3,2024-06-05 12:30:00,CCC,200,6543,zqbuyer,zqseller",
		"orders.csv":  "order_id,time,symbol,side,price\nzqorder,2024-06-05 12:00:00,AAA,buy,7777",
		"holders.csv": "date,symbol,holder,kind,shares\n2024-06-03,AAA,zqholder,individual,10",
		"facts.csv":   "date,symbol,fact,value\n2024-06-03,AAA,net_profit,7777",
		"prices.csv":  "date,symbol,close\n2024-06-06,AAA,7777",
		"baskets.csv": "date,index,symbol,reason,minutes\n2024-06-04,X,*,zqreason,zqminutes\n" +
			"2024-06-06,X,AAA,zqreason,zqminutes\n2024-06-06,X,ZQNEW,zqreason,zqminutes",
		"actions.csv": "date,symbol,type,amount\n2024-06-20,ZQNEW,dividend,1",
	})
	secretly(x, commands.Exclude{Trades: []string{"zqtrade1"}, Resolution: secretResolution})
	secretly(x, commands.Publish{Through: date("2024-06-05")})
	x.source.Languages = locale.Tags()
	return x.on("2024-06-06")
}

// plantLater records what stays confidential until it is published or announced.
func plantLater(x *exchange) {
	x.t.Helper()
	_, err := x.TryImport(files{"prices.csv": "date,symbol,close\n2024-06-05,AAA,7777"}, "zqcorrection")
	require.NoError(x.t, err)
	x.Import(files{
		"shares.csv": "date,symbol,shares\n2024-06-04,CCC,6543",
		"market.toml": `[[index]]
			id = "ZQINDEX"
			name = "zqname"
			name_ru = "zqname"
			base_date = 2024-06-03
			members = "listed"
			weighting = "full"
			[[index]]
			id = "X"
			effective = 2024-06-10
			cap = 0.4321
			reason = "zqreason"
			minutes = "zqminutes"`,
	})
	secretly(x, commands.Rebalance{Index: "X", Date: date("2024-06-12"), Members: []string{"BBB", "CCC", "ZQNEW"}, Resolution: secretResolution})
	secretly(x, commands.Adjust{Index: "X", Date: date("2024-06-07"), Divisor: "6543", Resolution: secretResolution})
	secretly(x, commands.Decide{Index: "X", Date: date("2024-06-05"), Kind: events.Consultation, Resolution: secretResolution})
	secretly(x, commands.Decide{Index: "X", Date: date("2024-07-01"), Kind: events.Terminate, Successor: "ZQINDEX", Resolution: secretResolution})
	secretly(x, commands.Propose{Decision: commands.Exclude{Trades: []string{"zqtrade2"}, Resolution: secretResolution}})
	secretly(x, commands.Grant{Holder: "zqholder", Role: events.Committee})
}

func TestNothingConfidentialIsInAnyFileOrResponse(t *testing.T) {
	x := markedExchange(t)
	before := x.folder()
	plantLater(x)
	after := x.folder()
	assert.Equal(t, before, after, "not one byte tells that anything was recorded")
	assert.Equal(t, []string{"AAA 100.00 100", "BBB 50.00 200", "CCC 200.00 50"}, cells(t, after["X/next-open.csv"], "symbol", "price", "quantity"))
	require.Greater(t, len(after), 30)

	server := x.serve()
	paths := slices.Concat(slices.Collect(maps.Keys(after)), []string{
		"", "live.json", "ZQINDEX/", "ZQINDEX/levels.csv", "api/v1/log", "api/v1/indices/X/series", "openapi.json", "metrics", "healthz", "sign-in",
	})
	for _, path := range paths {
		a := server.get("/" + path)
		a.header.Del("ETag")
		a.header.Del("Content-Security-Policy") // two hashes, in which any letters may occur
		assertUnmarked(t, "the answer to /"+path, fmt.Sprint(a.header)+withoutPolicy(a.body))
	}
	for path, text := range after {
		assertUnmarked(t, path, path+withoutPolicy(text))
	}
	assert.Equal(t, []string{"X will not open on 2024-06-06 as next-open.csv says: a decision is not announced, or data for a published day was added or corrected since it was published."},
		x.snapshot().Disclosure.Warnings)
}

func withoutPolicy(page string) string {
	before, rest, _ := strings.Cut(page, "sha256-")
	_, after, _ := strings.Cut(rest, `"`)
	return before + after
}

// The marks are such as would show, or the test above would prove nothing.
func TestWhatIsAnnouncedOrPublishedShows(t *testing.T) {
	x := markedExchange(t)
	plantLater(x)
	x.decide(events.Announce, "2024-06-06")
	site := x.folder()
	assert.Contains(t, site["X/next-open.csv"], "ZQNEW")
	assert.Contains(t, site["X/actions.csv"], "ZQNEW")
	assert.Equal(t, []string{"2024-06-06", "2024-06-12"}, slices.Compact(cells(t, site["X/pro-forma.csv"], "date")))
	for _, want := range []string{"In: ZQNEW. Out: BBB, CCC.", "more than 43.21%", "Its successor is ZQINDEX.", "Consultation with the market."} {
		assert.Contains(t, site["X/index.html"], want)
	}
	for _, text := range site {
		assert.NotContains(t, withoutPolicy(text), "7777", "the corrected close is still not published")
	}

	x.Must(commands.Publish{Indices: []string{"X"}, Through: date("2024-06-05"), Reason: "A close was wrong"})
	site = x.folder()
	assert.Contains(t, site["X/constituents.csv"], "7777.00")
	for path, text := range site {
		assert.Equal(t, strings.HasPrefix(path, "notice-1."), strings.Contains(text, "A close was wrong"), "a reason is only in its notice: %s", path)
		for _, never := range []string{"zqreason", "zqminutes", "zqcorrection", "zqactor", "zqtrade"} {
			assert.NotContains(t, text, never, path)
		}
	}
}

func TestAnAnnouncementCoversOnlyWhatWasDecidedBeforeItAndOnlyFromItsDay(t *testing.T) {
	x := newExchange(t, threeShares())
	x.publish("2024-06-05")
	rebalance := func(members ...string) {
		x.Must(commands.Rebalance{Index: "X", Date: date("2024-06-14"), Members: members, Resolution: ledgertest.Resolution})
	}
	proForma := func() []string { return cells(t, x.file("X/pro-forma.csv"), "symbol", "weight", "divisor") }

	x.decide(events.Announce, "2024-06-05")
	rebalance("AAA", "ZQNEW")
	assert.Empty(t, proForma(), "the announcement was of something earlier")

	x.decide(events.Announce, "2024-06-07")
	assert.Empty(t, proForma(), "it is dated the day after tomorrow")
	x.on("2024-06-07")
	// 100 × 100 and 400 × 25, over a level of 1000.
	assert.Equal(t, []string{"AAA 0.5000000000 20.0000000000000", "ZQNEW 0.5000000000 20.0000000000000"}, proForma())

	rebalance("BBB", "ZQNEW")
	assert.Empty(t, proForma(), "the announced basket is void, and the new one is not announced")
}

func TestALaterActionShowsAndACancelledOneDoesNot(t *testing.T) {
	x := newExchange(t, threeShares())
	cancelled := x.Import(files{"actions.csv": "date,symbol,type,amount\n2024-06-06,BBB,dividend,2"})
	x.publish("2024-06-05")
	x.Must(commands.Correct{Events: []string{fmt.Sprint(cancelled.First)}, Reason: "Cancelled"})
	x.Import(files{"actions.csv": "date,symbol,type,ratio,amount\n2024-06-06,AAA,split,4:1,\n2024-07-01,CCC,rights,1:5,150"})

	assert.Equal(t, []string{"2024-06-06 AAA KZ0000000001 split 4:1", "2024-07-01 CCC  rights 1:5 150 KZT"},
		cells(t, x.file("X/actions.csv"), "date", "symbol", "isin", "type", "ratio", "amount", "currency"))
	assert.Equal(t, []string{"AAA 25.00 400", "BBB 50.00 200", "CCC 200.00 50"}, cells(t, x.file("X/next-open.csv"), "symbol", "price", "quantity", "dividend"))
	assert.Equal(t, []string{"AAA 100.00 100", "BBB 50.00 200", "CCC 200.00 50"}, cells(t, x.file("X/constituents.csv"), "symbol", "price", "quantity"))
	assert.Empty(t, x.snapshot().Disclosure.Warnings)
}

func TestUsersTextStaysText(t *testing.T) {
	const hostile = `=1+1<script>alert("x")</script>`
	market := threeShares()
	market["market.toml"] = strings.NewReplacer(`"Test Exchange"`, "'"+hostile+"'", `"Three shares"`, "'"+hostile+"'", `"X"`, `"../<i>"`).Replace(market["market.toml"])
	market["baskets.csv"] = strings.ReplaceAll(market["baskets.csv"], ",X,", ",../<i>,")
	market["securities.csv"] = strings.Replace(market["securities.csv"], "Alfa", `"`+strings.ReplaceAll(hostile, `"`, `""`)+`"`, 1)
	x := newExchange(t, market)
	x.publish("2024-06-05")
	_, err := x.TryImport(files{"prices.csv": "date,symbol,close\n2024-06-05,AAA,101"}, "Wrong")
	require.NoError(t, err)
	x.Must(commands.Publish{Reason: hostile})

	site, folder := x.folder(), "~2E.~2F~3Ci~3E/"
	for path, text := range site {
		if strings.HasSuffix(path, ".html") || strings.HasSuffix(path, ".json") {
			assert.NotContains(t, text, "<script", path)
			assert.NotContains(t, text, "<i>", path)
		}
	}
	for _, path := range []string{"index.html", folder + "index.html", "notice-1.html"} {
		assert.Contains(t, site[path], "=1&#43;1&lt;script&gt;alert(&#34;x&#34;)&lt;/script&gt;", path)
	}
	assert.Contains(t, site["index.html"], `href="`+folder+`index.html"`)
	assert.Contains(t, cells(t, site[folder+"constituents.csv"], "name"), "'"+hostile, "a spreadsheet does not take it for a formula")
}
