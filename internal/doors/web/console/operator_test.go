package console_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/web/console"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

var alertBox = regexp.MustCompile(`name="alert" value="([^"]*)"`)

// acknowledge ticks every alert on a page, and returns the page that follows.
func (c *client) acknowledge(p page, day string) page {
	c.t.Helper()
	form := p.form("day", day, "note", "Checked")
	for _, match := range alertBox.FindAllStringSubmatch(p.body, -1) {
		form.Add("alert", match[1])
	}
	return c.post("/today/acknowledge", form)
}

// record previews files, and records them.
func (c *client) record(files ledgertest.Files, fields ...string) page {
	c.t.Helper()
	return c.upload(c.upload(c.get("/import").form(fields...), files).form(fields...), files)
}

func TestADayIsNotPublishedPastAnAlertThatWasNotAcknowledged(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	operator := s.as(t, "operator")
	draft := operator.acknowledge(operator.get("/today"), "2024-03-05")
	require.Contains(t, draft.text(), "Publish as operator")

	// A split leaves the level as drafted, but B has no price on its ex-date.
	s.Import(ledgertest.Files{"actions.csv": "date,symbol,type,ratio\n2024-03-05,B,split,2:1\n"})
	held := operator.post("/committee/publish", draft.form())
	assert.Equal(t, http.StatusConflict, held.status)
	assert.Contains(t, held.text(), "An alert about the day is not acknowledged")

	assert.Contains(t, operator.post("/committee/publish", operator.acknowledge(held, "2024-03-05").form()).text(), "Published.")
	assert.Contains(t, operator.get("/today").text(), "Everything through this day is published")
	assert.Len(t, private.Of(s.Now().ReferenceData()).Acknowledgements(ledgertest.Date("2024-03-05")), 2)
}

func TestTodaySaysWhatHasNotArrived(t *testing.T) {
	t.Parallel()
	inbox := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(inbox, "refused"), 0o700))
	for name, text := range map[string]string{"prices.csv": "", "prices.csv.reason.txt": "prices.csv was refused:\n\nrow 2, close: is empty\n\nMend it."} {
		require.NoError(t, os.WriteFile(filepath.Join(inbox, "refused", name), []byte(text), 0o600))
	}
	s := smallSite(t, open, func(c *console.Config) { c.Inbox = inbox })
	s.Import(ledgertest.Files{"securities.csv": "symbol,currency\nE,USD\n", "rates.csv": "date,currency,rate\n2024-03-05,USD,450\n"})
	text := s.anonymous(t).get("/today?date=2024-03-06").text()
	assert.Contains(t, text, "missing Trades · The previous trading day had some")
	assert.Contains(t, text, "missing USD rate · That of 2024-03-05 is carried: 450")
	assert.Contains(t, text, "refused prices.csv · row 2, close: is empty")
}

func TestOnlyAMarketWithTodaysDataIsLive(t *testing.T) {
	t.Parallel()
	s := smallSite(t, open)
	assert.NotContains(t, s.anonymous(t).get("/").text(), "Live")
	today := events.DateOf(time.Now().In(s.Now().ReferenceData().Zone()))
	s.Must(commands.Record{&events.Price{Date: today, Symbol: "A", Close: "110"}})
	assert.Contains(t, s.anonymous(t).get("/").body, `data-text="Live"`)
}

func TestAnOperatorUndoesAWrongFileAloneAndImportsTheRightOne(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	operator := s.as(t, "operator")
	undo := fmt.Sprintf("/import/undo?event=%d", s.Now().Position()+1)
	operator.record(ledgertest.Files{"trades.csv": strings.Replace(nextDay, "B,25", "B,52", 1)})
	require.Contains(t, operator.get("/import/recent").links(), undo)
	assert.Contains(t, operator.post(undo, operator.get(undo).form("reason", "The wrong file")).text(), "The import is undone")
	assert.Equal(t, "2024-03-05", s.Now().LastDay().String())

	right := ledgertest.Files{"trades.csv": nextDay}
	assert.Contains(t, operator.upload(operator.get("/import").form(), right).text(), "a reason for correcting would record them again")
	assert.Contains(t, operator.record(right, "correction", "The right file").text(), "The import is in the log")
	assert.Contains(t, operator.get("/").text(), "1,060.00")
}

func TestEachFormAddsItsRowOrNamesTheWrongField(t *testing.T) {
	t.Parallel()
	operator := smallSite(t).as(t, "operator")
	for _, c := range []struct{ list, fields, want string }{
		{"securities", "symbol=E|name=Invented, \"Fifth\"|kind=preferred", `E Invented, "Fifth" preferred`},
		{"counts", "symbol=E|date=2024-03-06|shares=5000|free_float=35%", "2024-03-06 E 5,000 0.35"},
		{"actions", "symbol=A|date=2024-03-07|type=dividend|amount=2", "2024-03-07 A Dividend 2"},
		{"actions", "symbol=A|date=2024-03-08|type=dividend|amount=2", "2024-03-08 A Dividend 2"},
		{"calendar", "date=21.03.2024|status=closed", "2024-03-21 Thursday closed"},
		{"actions", "symbol=A|date=2024-03-12|type=dividend|amount=1,250", "1,250 can be read in two ways. Write 1250 or 1.25."},
		{"actions", "symbol=A|date=2024-03-11|type=split", "Ratio: is empty, and a split needs it"},
		{"counts", "symbol=E|date=2024-03-06|shares=6000|free_float=35%", "to replace it, undo that entry first"},
	} {
		path, fields := "/market/"+c.list, strings.FieldsFunc(c.fields, func(r rune) bool { return r == '|' || r == '=' })
		p := operator.post(path, operator.get(path).form(fields...))
		if p.status == http.StatusOK {
			p = operator.post(path, p.form(fields...))
			require.Contains(t, p.text(), "Recorded as event", c.fields)
		}
		assert.Contains(t, p.text(), c.want)
	}
}

func TestTheSetUpStartsFromTheWorkbookAndThenEnds(t *testing.T) {
	t.Parallel()
	s := setUpSite(t)
	c, other := s.anonymous(t), s.anonymous(t)
	require.Equal(t, "/setup", c.get("/").path)
	c.record(ledgertest.Files{"market.xlsx": c.get("/import/market.xlsx").body})
	assert.Equal(t, http.StatusForbidden, c.post("/committee/publish", c.get("/import").form()).status, "nobody has a name yet")

	late := other.get("/setup").form("operator", "x", "chair", "y", "deputy", "z")
	assert.Contains(t, c.post("/setup", c.get("/setup").form("operator", "desk", "chair", "same", "deputy", "Same")).text(), "already has a token")
	assert.Contains(t, c.post("/setup", c.get("/setup").form("operator", "desk", "chair", "chair", "deputy", "deputy")).text(), "Keep these tokens")
	assert.Contains(t, c.get("/today").text(), "as desk")
	assert.Contains(t, c.get("/users").text(), "Two-person policy off")
	assert.True(t, strings.HasPrefix(other.post("/setup", late).path, "/sign-in"))
}

func TestALongListOfIndicesIsGroupedAndComesAfterTheAlerts(t *testing.T) {
	t.Parallel()
	ledger := ledgertest.New(t)
	ledger.ImportPaths(testenv.Root("testdata", "cases", "kase-bonds", "input"))
	c := serve(t, ledger, open).anonymous(t)
	assert.Regexp(t, `Alerts .* Government bond indices .* Market totals`, c.get("/").text())
	for _, x := range ledger.Now().ReferenceData().Indices() {
		assert.NotRegexp(t, `\d\.\d{13}`, c.get("/indices/"+x.ID+"/day").text(), "%s has a figure that is too long to read", x.ID)
	}
	assert.Equal(t, http.StatusOK, c.get("/today").status)
}
