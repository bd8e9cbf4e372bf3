package events_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

func date(text string) events.Date {
	d, err := events.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return d
}

var (
	day      = date("2024-03-04")
	morning  = time.Date(2024, 3, 4, 6, 0, 0, 0, time.UTC) // 1709532000
	resolved = events.Resolution{Reason: "why", Minutes: "No. 7", Decided: day - 3}
	holiday  = &events.Calendar{Date: day, Status: events.Closed}
)

// golden holds lines of the stored format, with | for a tab. They can never change.
var golden = []struct {
	event events.Event
	line  string
}{
	{&events.Market{Name: "Биржа\t\\\r\n", Currency: "KZT", Timezone: "Asia/Almaty"}, `Биржа\t\\\r\n|KZT|Asia/Almaty`},
	{&events.Index{ID: "X", Preset: "kase", Parameters: []events.Parameter{{"cap", "0.15"}, {"name", ""}}}, "X||kase||||cap|0.15|name"},
	{&events.Index{ID: "X", Effective: day, Resolution: resolved}, "X|2024-03-04||why|No. 7|2024-03-01"},
	{&events.Security{Symbol: "A"}, "A"},
	{&events.Security{
		Symbol: "A.L", Date: day, Name: "Alfa GDR", ISIN: "US0000000002", Issuer: "Alfa", Kind: events.Ordinary, Segment: "main",
		Currency: "GBX", Status: events.Listed, Underlying: "A", Ratio: "40",
	}, "A.L|2024-03-04|Alfa GDR|US0000000002|Alfa|ordinary|main|GBX|listed|A|40"},
	{&events.Shares{Date: day, Symbol: "A", Shares: "1000", FreeFloat: "0.35"}, "2024-03-04|A|1000|0.35"},
	{&events.Shares{Date: day, Symbol: "A", FreeFloatShares: "350"}, "2024-03-04|A|||350"},
	{&events.Register{Date: day, Symbol: "A", Holders: []events.Holder{{"Treasury", events.StateHolder, "600"}, {"B", events.FundHolder, "0"}}},
		"2024-03-04|A|Treasury|state|600|B|fund|0"},
	{&events.Action{Date: day, Symbol: "A", Kind: events.Rights, Ratio: events.Ratio{New: "1", Old: "4"}, Amount: "80", Currency: "USD"},
		"2024-03-04|A|rights|1:4|80|USD"},
	{&events.Action{Date: day, Symbol: "A", Kind: events.Rename, NewSymbol: "B"}, "2024-03-04|A|rename||||B"},
	{&events.Bond{
		Symbol: "B1", Date: day, Face: "1000", Maturity: date("2030-01-15"), Coupon: "10.5", Frequency: 4, IssueDate: date("2020-01-15"),
		DayCount: events.Thirty360E, RecordDate: date("2030-01-14"), IndexedTo: "USD", IndexRate: "380.5",
	}, "B1|2024-03-04|1000|2030-01-15|10.5|4|2020-01-15|30E/360|2030-01-14|USD|380.5"},
	{&events.Bond{
		Symbol: "B2", Face: "100", Maturity: date("2030-01-15"), DayCount: events.Actual360, FirstCoupon: date("2024-06-30"), EndOfMonth: events.No, CouponDays: 182,
	}, "B2||100|2030-01-15||||ACT/360||||2024-06-30|no|182"},
	{&events.Price{Date: day, Symbol: "B1", Valuation: "98"}, "B1||||98"},
	{&events.Fact{Date: day, Symbol: "A", Name: events.NetProfit, Value: "-5"}, "2024-03-04|A|net_profit|-5"},
	{&events.Rate{Date: day, Currency: "JPY", Rate: "301.2", Units: "100"}, "2024-03-04|JPY|301.2|100"},
	{holiday, "2024-03-04|closed"},
	{&events.Trade{
		Date: day, ID: "T1", Time: morning.Add(50 * time.Millisecond), Symbol: "A", Price: "101.5", Quantity: "10", Method: events.Continuous,
		Buyer: "F1", Seller: "F2",
	}, "T1|1709532000.05|A|101.5|10|continuous|F1|F2"},
	{&events.Order{Date: day, ID: "O1", Time: morning, Symbol: "B1", Side: events.Buy, Price: "99"}, "O1|1709532000|B1|buy|99"},
	{&events.Price{Date: day, Symbol: "B1", Close: "99.1", Turnover: "0", Yield: "-0.2"}, "B1|99.1|0|-0.2"},
	{&events.Basket{Date: day, Index: "X", Reference: day - 4, Resolution: resolved, Members: []events.Member{{Symbol: "A", Factor: "0.5"}, {Symbol: "B", Factor: "1"}}},
		"2024-03-04|X|2024-02-29|why|No. 7|2024-03-01|A|0.5|B|1"},
	{&events.Basket{Date: day, Index: "X", Members: []events.Member{{Symbol: "A"}, {Symbol: "B"}}}, "2024-03-04|X|||||A||B"},
	{&events.Exclusion{Target: events.Target{Date: day, Symbol: "A", TradeID: "T1"}, Index: "X", Resolution: resolved},
		"2024-03-04|A|T1||X|why|No. 7|2024-03-01"},
	{&events.Reinstatement{Target: events.Target{Date: day, Symbol: "A", OrderID: "O1"}, Resolution: resolved}, "2024-03-04|A||O1||why|No. 7|2024-03-01"},
	{&events.Adjustment{Date: day, Index: "X", Factor: "1.01", Resolution: resolved}, "2024-03-04|X||1.01|why|No. 7|2024-03-01"},
	{&events.Decision{Date: day, Index: "X", Kind: events.Postpone, Resolution: resolved, Until: day + 7},
		"2024-03-04|X|postpone|why|No. 7|2024-03-01||2024-03-11"},
	{&events.Publication{Date: day, Index: "X", Level: "1", TotalReturn: "2", NetReturn: "3", Yield: "4", Basis: 99, Engine: "v1", Reason: "why"},
		"2024-03-04|X|1|2|3|4|99|v1|why"},
	{&events.Revision{Date: day, Symbol: "A", TradeID: "T1", Status: events.Cancelled}, "2024-03-04|A|T1|cancelled"},
	{&events.Revision{
		Date: day, Symbol: "A", TradeID: "T1", Status: events.Corrected, Version: 2, Time: morning, Price: "101.5", Quantity: "10",
		Method: events.Continuous, Buyer: "F1", Seller: "F2",
	}, "2024-03-04|A|T1|corrected|2|1709532000|101.5|10|continuous|F1|F2"},
	{&events.Lot{Symbol: "A", Size: "10"}, "A||10"},
	{&events.Layout{Name: "main", Settings: []events.LayoutSetting{{"where", "BOARDID=TQBR"}, {"column", "BOARDID"}}}, "main||where|BOARDID=TQBR|column|BOARDID"},
	{&events.Correction{Voids: 12, Date: day, Of: events.TypeTrade, Reason: "why"}, "12|2024-03-04|trade|why"},
	{&events.Proposal{Proposer: "chair", Summary: "close", Events: []events.Event{holiday}}, `chair|close|calendar|2024-03-04\tclosed`},
	{&events.Verdict{Proposal: 12, Outcome: events.Rejected, Member: "deputy", Reason: "why"}, "12|rejected|deputy|why"},
	{&events.Token{Holder: "auditor", Role: events.Reader, SHA256: "00ff"}, "auditor|reader|00ff"},
	{&events.Revocation{Holder: "auditor"}, "auditor"},
	{&events.Policy{TwoPerson: true, Reason: "why"}, "on|why"},
	{&events.Policy{}, "off"},
	{&events.Preview{Proposal: 12, Fingerprint: "00ff"}, "12|00ff"},
	{&events.Acknowledgement{Date: day, Kind: "jump", Message: "A rose", Note: "confirmed"}, "2024-03-04|jump|A rose|confirmed"},
	{&events.Correction{Voids: 7, Of: events.TypeMarket, Reason: "why", Minutes: "No. 1", Decided: day}, "7||market|why|No. 1|2024-03-04"},
	{&events.Proposal{Proposer: "a", Summary: "s", Events: []events.Event{&events.Price{Date: day, Symbol: "A", Close: "5"}}}, `a|s|price@2024-03-04|A\t5`},
	{&events.Market{Name: "M", Currency: "KZT", Timezone: "UTC", Edition: 2}, "M|KZT|UTC|2"},
	{&events.Basket{Date: day, Index: "X", Members: []events.Member{{Symbol: "A", Multiplier: "0.5"}, {Symbol: "B"}}}, "2024-03-04|X|||||A|x0.5|B"},
	{&events.Basket{Date: day, Index: "X", Members: []events.Member{{Symbol: "A", Factor: "0.25", Multiplier: "0.5"}}}, "2024-03-04|X|||||A|0.25x0.5"},
	{&events.Action{Date: day, Symbol: "A", Kind: events.MergerAction, Ratio: events.Ratio{New: "2", Old: "3"}, Amount: "10", NewSymbol: "B"},
		"2024-03-04|A|merger|2:3|10||B"},
	{&events.Upgrade{Edition: 2, Reason: "why"}, "2|why"},
	{&events.Name{Index: "KASE", Language: "kk", Name: "KASE индексі"}, "KASE|kk|KASE индексі"},
	{&events.Rulebook{ID: "own", Effective: day, Resolution: resolved, Settings: []events.Parameter{{"title", "T"}, {"review.months", "6"}}},
		"own|2024-03-04|why|No. 7|2024-03-01|title|T|review.months|6"},
}

func tabbed(line string) string { return strings.ReplaceAll(line, "|", "\t") }

func decode(t events.Type, line string) (events.Event, error) {
	e, err := events.New(t)
	if err != nil {
		return nil, err
	}
	return e, events.Decode(e, day, line)
}

func TestGoldenLines(t *testing.T) {
	covered := map[events.Type]bool{}
	for _, g := range golden {
		covered[g.event.Type()] = true
		line, err := events.Encode([]byte("before\t"), g.event)
		require.NoError(t, err, g.line)
		assert.Equal(t, "before\t"+tabbed(g.line), string(line))
		decoded, err := decode(g.event.Type(), tabbed(g.line))
		require.NoError(t, err, g.line)
		assert.Equal(t, g.event, decoded)
	}
	assert.Len(t, covered, len(events.Types()))
}

func TestRefusedLines(t *testing.T) {
	for _, c := range [][3]string{
		{"rumour", "A", "not a type of event"},
		{"calendar", "2024-03-04|closed|", "ends with an empty field"},
		{"calendar", "2024-03-04|closed|more", "more fields"},
		{"calendar", "2024-02-30|closed", "date:"},
		{"calendar", "2024-03-04|shut", "not one of open, closed"},
		{"market", `a\x|KZT|UTC`, "wrongly escaped"},
		{"market", "a\x00|KZT|UTC", "control character"},
		{"market", "\xff|KZT|UTC", "not UTF-8"},
		{"market", strings.Repeat("a", 4097) + "|KZT|UTC", "longer than 4096"},
		{"market", "a|kzt|UTC", "currency:"},
		{"market", "a|KZT|UTC|99", "use a newer indexledger"},
		{"upgrade", "99|why", "use a newer indexledger"},
		{"basket", "2024-03-04|X|||||A|0.5x", "multiplier:"},
		{"basket", "2024-03-04|X|||||*|x2", "keeps the multipliers"},
		{"action", "2024-03-04|A|bonus|1:4|5", "is filled, but a bonus has none"},
		{"action", "2024-03-04|A|merger|1:4", "new_symbol: is empty, and a merger needs it"},
		{"action", "2024-03-04|A|spin_off|1:4|5||B", "amount: is filled, but a spin_off in shares has none"},
		{"security", " A", "symbol:"},
		{"price", "A||5", "unless there is a valuation"},
		{"bond", "B||100|2030-01-15||||||||2030-01-16", "first_coupon: must not be after"},
		{"bond", "B||100|2030-01-15|||2024-01-15|||||2024-01-15", "first_coupon: must be after"},
		{"bond", "B||100|2030-01-15||2||||||||182", "in place of frequency"},
		{"bond", "B||100|2030-01-15|||||||||yes|182", "end_of_month:"},
		{"bond", "B||100|2030-01-15||||||||||3661", "at most 3660"},
		{"security", "*", "kept for baskets"},
		{"trade", "T|1709532000|A|101.50|1|block", "plain form"},
		{"trade", "T|1709532000|A|-1|1|block", "price: -1 must be above zero"},
		{"trade", "T|1709532000|A|1|0|block", "quantity: 0 must be above zero"},
		{"trade", "T|1709532000.50|A|1|1|block", "Unix seconds"},
		{"trade", "T|1709932000|A|1|1|block", "does not fall on the market date"},
		{"shares", "2024-03-04|A|10|35", "more than all the shares"},
		{"shares", "2024-03-04|A|10||11", "more than the 10 shares"},
		{"action", "2024-03-04|A|split|2", "ratio:"},
		{"action", "2024-03-04|A|split|2:1|5", "amount: is filled"},
		{"bond", "B||100|2030-01-15||5", "frequency:"},
		{"fact", "2024-03-04|A|resident|perhaps", "not one of yes, no"},
		{"index", "X|2024-03-04", "reason:"},
		{"basket", "2024-03-04|X", "needs members"},
		{"basket", "2024-03-04|X|||||A|1|B", "on every row"},
		{"exclusion", "2024-03-04|A|T|O||why|7", "either a trade_id or an order_id"},
		{"adjustment", "2024-03-04|X|||why|7", "either a divisor or a factor"},
		{"correction", "012||trade|why", "voids:"},
		{"proposal", `chair|s|price|A\t1`, "cannot be proposed"},
	} {
		_, err := decode(events.Type(c[0]), tabbed(c[1]))
		assert.ErrorContains(t, err, c[2], "%.60s", c[1])
	}
}

func TestEncodeRefusesAndKeepsItsBuffer(t *testing.T) {
	for field, e := range map[string]events.Event{
		"symbol": &events.Security{Symbol: "A\tB"},
		"close":  &events.Price{Date: day, Symbol: "A", Close: "1\n"},
		"date":   &events.Price{Symbol: "A", Close: "1"},
		"events": &events.Proposal{Proposer: "chair", Summary: "s", Events: []events.Event{nil}},
	} {
		line, err := events.Encode([]byte("kept"), e)
		var fault *events.FieldError
		require.ErrorAs(t, err, &fault)
		assert.Equal(t, field, fault.Field)
		assert.Equal(t, "kept", string(line))
	}
}

func TestDescribe(t *testing.T) {
	order := &events.Order{Date: day, Time: morning, Symbol: "A", Side: events.Sell, Price: "9"}
	assert.Equal(t, []events.Field{
		{"date", "2024-03-04"}, {"time", "2024-03-04T06:00:00Z"}, {"symbol", "A"}, {"side", "sell"}, {"price", "9"},
	}, events.Describe(order))
}

func FuzzDecode(f *testing.F) {
	for _, g := range golden {
		f.Add(string(g.event.Type()), tabbed(g.line))
	}
	f.Fuzz(func(t *testing.T, kind, line string) {
		e, err := decode(events.Type(kind), line)
		if err != nil {
			return
		}
		again, err := events.Encode(nil, e)
		require.NoError(t, err)
		assert.Equal(t, line, string(again))
		assert.NotContains(t, line, "\n")
		assert.NotEmpty(t, events.Describe(e))
	})
}
