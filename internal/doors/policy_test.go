package doors_test

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// A write is one kind of change, as each door would be asked for it. A door that lacks it has no entry.
// TRADE stands for the position of the latest trade.
type write struct {
	by     string // the chair, unless only an operator has it in the API and the console
	before func(*exchange)

	command        func(trade string) commands.Command
	words          string
	route, body    string
	action, fields string // the console's form
	page           string // that shows the form, if it is not the action

	file, text string // an import, by every door
	correction bool
}

const (
	resolvedWords  = " --reason Why --minutes 1"
	resolvedJSON   = `"reason": "Why", "minutes": "1"}`
	resolvedFields = "reason=Why&minutes=1&decided=2024-03-06"
	latePrice      = "date,symbol,close\n2024-03-05,C,33\n"
)

var (
	resolved = ledgertest.Resolution
	sixth    = ledgertest.Date("2024-03-06")
)

func is(c commands.Command) func(string) commands.Command {
	return func(string) commands.Command { return c }
}

func decision(c commands.Command, words, route, body, query string) write {
	w := write{command: is(c), route: "proposals/" + route, body: "{" + body + resolvedJSON}
	if words != "" {
		w.words = words + resolvedWords
	}
	if query != "" {
		w.action, w.fields = "/committee/propose?"+query, resolvedFields
	}
	return w
}

func publishing(before func(*exchange), reason string) write {
	return write{
		before: func(x *exchange) {
			before(x)
			x.terminal("operator", "acknowledge", "--note", "Checked")
		},
		by: "operator", command: is(commands.Publish{Reason: reason}), words: "publish --reason " + reason,
		route: "publish", body: `{"reason": "` + reason + `"}`, action: "/committee/publish", fields: "reason=" + reason,
	}
}

var writes = map[string]write{
	"exclusion": decision(commands.Exclude{Trades: []string{"5"}, Resolution: resolved},
		"exclude --trade 5", "exclude", `"trades": ["5"], `, "decision=exclude&trade=5"),
	"reinstatement": decision(commands.Reinstate{Trades: []string{"6"}, Resolution: resolved},
		"reinstate --trade 6", "reinstate", `"trades": ["6"], `, "decision=reinstate&trade=6"),
	"rebalance": decision(commands.Rebalance{Index: "X", Date: sixth, Resolution: resolved},
		"rebalance X --date 2024-03-06", "rebalance", `"index": "X", "date": "2024-03-06", `, "decision=rebalance&index=X&date=2024-03-06"),
	"review": decision(commands.ApplyReview{ReviewQuery: projections.ReviewQuery{Index: "X", Effective: sixth, Include: []string{"D"}}, Resolution: resolved},
		"review X --apply --effective 2024-03-06 --include D", "review", `"index": "X", "effective": "2024-03-06", "include": ["D"], `, "decision=review&index=X&effective=2024-03-06&include=D"),
	"adjustment": decision(commands.Adjust{Index: "X", Date: sixth, Factor: "2", Resolution: resolved},
		"adjust X --date 2024-03-06 --factor 2", "adjust", `"index": "X", "date": "2024-03-06", "factor": "2", `, ""),
	"suspension": decision(commands.Decide{Index: "X", Date: sixth, Kind: events.Suspend, Resolution: resolved},
		"suspend X --date 2024-03-06", "decide", `"index": "X", "date": "2024-03-06", "kind": "suspend", `, "decision=suspend&index=X&date=2024-03-06"),
	"amendment": decision(commands.Amend{ID: "X", Effective: sixth, Parameters: []events.Parameter{{Name: "cap", Value: "0.4"}}, Resolution: resolved},
		"", "amend", `"index": "X", "effective": "2024-03-06", "parameters": [{"name": "cap", "value": "0.4"}], `, "decision=amend&index=X&effective=2024-03-06&name=cap&value=40%25"),
	"upgrade": {
		command: is(commands.Upgrade{Reason: "Why"}), words: "upgrade --reason Why", route: "proposals/upgrade", body: `{"reason": "Why"}`,
		action: "/committee/propose?decision=upgrade", fields: resolvedFields,
	},
	"correction": {
		command: func(trade string) commands.Command { return commands.Correct{Events: []string{trade}, Reason: "Why"} },
		words:   "correct TRADE --reason Why", route: "proposals/correct", body: `{"events": ["TRADE"], "reason": "Why"}`,
		action: "/committee/propose?decision=void&event=TRADE", fields: resolvedFields,
	},
	"correction of a write": {
		before:  func(x *exchange) { x.Import(ledgertest.Files{"trades.csv": trades + "7,2024-03-06 12:00:00,A,14,5\n"}) },
		command: func(trade string) commands.Command { return commands.CorrectWrite{Event: trade, Resolution: resolved} },
		words:   "correct --write TRADE --reason Why", route: "proposals/correct-write", body: `{"event": "TRADE", "reason": "Why"}`,
		action: "/committee/propose?decision=void-write&event=TRADE", fields: resolvedFields,
	},
	"undoing an import": {
		by: "operator",
		before: func(x *exchange) {
			x.terminal("operator", "import", x.file("trades.csv", trades+"7,2024-03-06 12:00:00,A,14,5\n"))
		},
		command: func(trade string) commands.Command { return commands.UndoImport{Event: trade, Reason: "Why"} },
		route:   "undo", body: `{"event": "TRADE", "reason": "Why"}`, action: "/import/undo?event=TRADE", fields: "reason=Why",
	},
	"restatement": publishing(func(x *exchange) { x.Import(ledgertest.Files{"prices.csv": latePrice}) }, "Late"),
	"publishing an excluded price": publishing(func(x *exchange) {
		x.Import(ledgertest.Files{"trades.csv": trades + "7,2024-03-06 12:00:00,A,14,5\n8,2024-03-06 13:00:00,A,15,5\n"})
		x.Must(commands.Exclude{Trades: []string{"8"}, Resolution: resolved})
		x.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-03-06,A,15\n"})
	}, "None"),
	"token": {
		command: is(commands.Grant{Holder: "friend", Role: events.Committee}), words: "token add friend --role committee",
		action: "/users", fields: "holder=friend&role=committee",
	},
	"revocation": {command: is(commands.Revoke{Holder: "third"}), words: "token revoke third", action: "/users", fields: "revoke=third"},
	"policy off": {
		command: is(commands.SetPolicy{}), words: "policy --two-person off", route: "policy", body: `{"two_person": false}`,
		page: "/users", action: "/users/policy", fields: "two_person=off",
	},

	"imported amendment": {by: "operator", file: "market.toml", text: "[[index]]\nid = \"X\"\neffective = 2024-03-06\nreason = \"Why\"\nminutes = \"1\"\ncap = 0.4\n"},
	"imported basket":    {by: "operator", file: "baskets.csv", text: "date,index,symbol\n2024-03-06,X,A\n2024-03-06,X,D\n"},
	"imported exclusion": {by: "operator", file: "exclusions.csv", text: "date,symbol,trade_id,reason,minutes\n2024-03-05,A,5,Why,1\n"},
	"imported index":     {by: "operator", file: "market.toml", text: "[[index]]\nid = \"Y\"\nbase_date = 2024-03-04\nmembers = \"listed\"\nweighting = \"full\"\n"},
	"published row":      {by: "operator", file: "published.csv", text: "date,index,level\n2024-03-01,X,990\n"},
	"corrected trade":    {by: "operator", file: "trades.csv", text: trades + "5,2024-03-05 12:00:00,A,16,5\n", correction: true},
	"corrected count":    {by: "operator", file: "shares.csv", text: "date,symbol,shares\n2024-03-01,A,2000\n", correction: true},
}

// A door carries out a write, and reports whether it has one of that kind. Approve gives a verdict there.
type door struct {
	do      func(x *exchange, holder string, w write) (told string, has bool)
	approve func(x *exchange, holder, number string)
}

func (x *exchange) fill(text string) string {
	return strings.ReplaceAll(text, "TRADE", strconv.FormatInt(x.last(events.TypeTrade), 10))
}

func when(holds bool, text string) string {
	if holds {
		return text
	}
	return ""
}

var doors = map[string]door{
	"library": {
		func(x *exchange, holder string, w write) (string, bool) {
			if w.file != "" {
				w.command = is(commands.Import{Rows: x.rows(w.file, w.text), Correction: when(w.correction, "Why")})
			}
			_, err := x.library(holder, w.command(x.fill("TRADE")))
			return fmt.Sprint(err), true
		},
		func(x *exchange, holder, number string) {
			n, _ := strconv.ParseInt(number, 10, 64)
			_, _ = x.library(holder, commands.Approve{Proposal: n}) // the log shows what came of it
		},
	},
	"terminal": {
		func(x *exchange, holder string, w write) (string, bool) {
			words := strings.Fields(x.fill(w.words))
			if w.file != "" {
				words = append(strings.Fields("import "+when(w.correction, "--correct --reason Why")), x.file(w.file, w.text))
			}
			if len(words) == 0 {
				return "", false
			}
			return x.terminal(holder, words...), true
		},
		func(x *exchange, holder, number string) { x.terminal(holder, "approve", number, "--actor", "deputy") },
	},
	"API": {
		func(x *exchange, holder string, w write) (string, bool) {
			if w.file != "" {
				w.route, w.body = "import?name="+w.file+when(w.correction, "&correct=Why"), w.text
			}
			if w.route == "" {
				return "", false
			}
			return x.api(holder, w.route, x.fill(w.body)), true
		},
		func(x *exchange, holder, number string) { x.api(holder, "proposals/"+number+"/approve", "") },
	},
	"console": {
		func(x *exchange, holder string, w write) (string, bool) {
			switch {
			case w.file != "":
				return x.upload(holder, w.file, w.text, when(w.correction, "correction=Why")), true
			case w.action == "":
				return "", false
			}
			return x.submit(holder, x.fill(w.action), x.page(holder, x.fill(cmp.Or(w.page, w.action))), w.fields), true
		},
		func(x *exchange, holder, number string) {
			path := "/committee/proposals/" + number
			x.submit(holder, path, x.page(holder, path), "verdict=approve")
		},
	},
}

func (w write) exchange(t *testing.T, twoPerson bool) *exchange {
	t.Helper()
	x := newExchange(t)
	if w.before != nil {
		w.before(x)
	}
	x.Must(commands.SetPolicy{TwoPerson: twoPerson})
	return x
}

func TestOnePersonAloneChangesNothingByAnyDoor(t *testing.T) {
	t.Parallel()
	for kind, w := range writes {
		for name, door := range doors {
			t.Run(kind+" by "+name, func(t *testing.T) {
				t.Parallel()
				x, holder := w.exchange(t, true), cmp.Or(w.by, "chair")
				before, levels := x.governed(), x.levels("")
				if name == "library" || name == "terminal" {
					if told, has := door.do(x, "", w); has {
						require.Contains(t, told, "it takes a token")
					}
				}
				told, has := door.do(x, holder, w)
				if !has {
					return
				}
				require.NotZero(t, x.last(events.TypeProposal), told)
				number := strconv.FormatInt(x.last(events.TypeProposal), 10)
				for _, notASecondMember := range []string{holder, "operator", "auditor"} {
					door.approve(x, notASecondMember, number)
				}
				if name == "library" || name == "terminal" {
					door.approve(x, "", number)
				}
				require.Equal(t, before, x.governed())
				require.Equal(t, levels, x.levels(""))

				door.approve(x, "deputy", number)
				after := x.governed()
				require.Greater(t, len(after), len(before)+1, "the verdict, and what it approves")
				assert.Contains(t, after[len(before)], "approved, member deputy")
				_, err := x.Verify(t.Context(), commands.Trust{}, nil)
				require.NoError(t, err)
			})
		}
		if w.file != "" {
			t.Run(kind+" by inbox", func(t *testing.T) {
				t.Parallel()
				x := w.exchange(t, true)
				before := x.Now().Position()
				assert.NotEmpty(t, x.inbox(w.file, w.text))
				assert.Equal(t, before, x.Now().Position())
			})
		}
	}
}

func TestWithThePolicyOffAProgramOrTheCommandLineNeedsNobody(t *testing.T) {
	t.Parallel()
	for kind, w := range writes {
		for _, name := range []string{"library", "terminal"} {
			t.Run(kind+" by "+name, func(t *testing.T) {
				t.Parallel()
				x, holder := w.exchange(t, false), when(kind == "undoing an import", "operator")
				before := x.governed()
				if told, has := doors[name].do(x, holder, w); has && kind != "policy off" {
					assert.Greater(t, len(x.governed()), len(before), told)
				}
				assert.Zero(t, x.last(events.TypeProposal))
			})
		}
	}
}

func TestLateDataIsTakenByEveryDoorAndNothingPublicMoves(t *testing.T) {
	t.Parallel()
	late := write{file: "prices.csv", text: latePrice}
	const trade = `{"trade_id": "9", "time": "2024-03-05T15:00:00", "symbol": "C", "price": "33", "quantity": "1"}`
	senders := map[string]func(*exchange){
		"inbox":  func(x *exchange) { x.inbox(late.file, late.text) },
		"trades": func(x *exchange) { x.api("operator", "trades", trade) },
		"feed":   func(x *exchange) { x.api("operator", "feed", trade) },
		"cron":   func(x *exchange) { doors["terminal"].do(x, "", late) },
	}
	for name, door := range doors {
		senders[name] = func(x *exchange) { door.do(x, "operator", late) }
	}
	for name, send := range senders {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			x := late.exchange(t, true)
			send(x)
			assert.Equal(t, "1000 1100", x.levels(""), "C is up by 3, which is 50 points")
			assert.Equal(t, "1000 1050", x.levels(projections.LatestEdition))
		})
	}
}

func TestOnePersonPublishesANewDayByEveryDoor(t *testing.T) {
	t.Parallel()
	w := publishing(func(x *exchange) { x.Import(ledgertest.Files{"trades.csv": trades + "7,2024-03-06 12:00:00,A,16,5\n"}) }, "None")
	for name, door := range doors {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			x := w.exchange(t, true)
			told, _ := door.do(x, "operator", w)
			assert.Len(t, x.entries(projections.Filter{Type: events.TypePublication}), 3, told)
		})
	}
}
