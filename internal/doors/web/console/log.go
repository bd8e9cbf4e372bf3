package console

import (
	"strconv"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

type logPage struct {
	*request
	Types   []events.Type
	Entries []logEntry
	Older   int64 // the position before which the next page starts, or zero
}

type logEntry struct {
	projections.Entry
	Text string
}

const logPageSize = 50

func (rq *request) log() error {
	page := &logPage{request: rq, Types: events.Types()}
	if err := rq.showProblem(page.fill()); err != nil {
		return err
	}
	return rq.render("log", page)
}

func (p *logPage) fill() error {
	f := projections.Filter{Type: events.Type(p.Field("type")), Symbol: p.Field("symbol"), Index: p.Field("index"), Actor: p.Field("actor"), NewestFirst: true}
	err := p.readDates(map[string]*events.Date{"from": &f.From, "to": &f.To})
	if before := p.Field("before"); before != "" && err == nil {
		if f.Before, err = strconv.ParseInt(before, 10, 64); err != nil {
			err = query.Invalid(strconv.Quote(before) + " is not a position of the log")
		}
	}
	if err != nil {
		return err
	}
	entries, err := p.view.Entries(p.ctx, f)
	if err != nil {
		return err
	}
	for e, err := range entries {
		if err != nil {
			return err
		}
		if len(p.Entries) == logPageSize {
			p.Older = p.Entries[logPageSize-1].Position
			break
		}
		p.Entries = append(p.Entries, logEntry{e, describe(e.Event)})
	}
	return nil
}

// Filtered returns the address of a page or a download with the same filters, and more parameters.
func (p *logPage) Filtered(path string, pairs ...any) string {
	for _, name := range []string{"type", "symbol", "index", "actor", "from", "to"} {
		pairs = append(pairs, name, p.Field(name))
	}
	return p.Link(path, pairs...)
}

// describe says in a line what an event is.
func describe(event events.Event) string {
	if e, ok := event.(*events.Publication); ok {
		level := e.Level.Decimal()
		shown := grouped(level.StringFixed(max(2, -level.Exponent())))
		switch {
		case e.Level == "":
			return e.Index + " withdrawn (" + e.Reason + ")"
		case e.Reason != "":
			return e.Index + " published at " + shown + " (" + e.Reason + ")"
		}
		return e.Index + " published at " + shown
	}
	return sentence(query.Describe(event))
}

type eventPage struct {
	*request
	logEntry
	Fields     []fact
	Target     *events.Target // if it is a trade or an order
	ExcludedBy int64
	Before     int64 // the end of the write before this event's
	Voidable   bool
}

func (rq *request) event() error {
	position, err := rq.view.Find(rq.r.PathValue("event"))
	if err != nil {
		return err
	}
	entry, err := rq.view.Entry(rq.ctx, position)
	if err != nil {
		return err
	}
	page := eventPage{request: rq, logEntry: logEntry{entry, describe(entry.Event)}, Fields: rq.fieldsOf(entry.Event)}
	switch e := entry.Event.(type) {
	case *events.Trade:
		page.Target = &events.Target{Date: e.Date, Symbol: e.Symbol, TradeID: e.ID}
	case *events.Order:
		page.Target = &events.Target{Date: e.Date, Symbol: e.Symbol, OrderID: e.ID}
	}
	for _, index := range append(rq.IndexIDs(), "") {
		for _, ruling := range rq.view.ReferenceData().Exclusions(entry.Event.Day(), index) {
			if page.Target != nil && ruling.Target == *page.Target {
				page.ExcludedBy = ruling.Position
			}
		}
	}
	page.Voidable = entry.VoidedBy == 0 && entry.Type.BearsOnFigures() && entry.Type != events.TypeCorrection
	write, err := private.Of(rq.view).WriteAt(rq.ctx, position)
	if err != nil {
		return err
	}
	page.Before = write.First - 1
	return rq.render("event", page)
}

// fieldsOf returns an event's fields as they are stored, but for times, which are the market's.
func (rq *request) fieldsOf(e events.Event) []fact {
	var facts []fact
	for _, f := range events.Describe(e) {
		c := cell{Text: f.Value}
		switch f.Name {
		case "sha256":
			continue
		case "time":
			if t, err := time.Parse(time.RFC3339Nano, f.Value); err == nil && rq.view.ReferenceData().Zone() != nil {
				c.Text = t.In(rq.view.ReferenceData().Zone()).Format("2006-01-02 15:04:05.999999999 -07:00")
			}
		case "symbol", "new_symbol":
			day := e.Day()
			if action, ok := e.(*events.Action); ok && action.Kind == events.Rename && f.Name == "symbol" {
				day-- // a rename names the symbol of the day before
			}
			if s, err := rq.view.ReferenceData().SecurityOn(f.Value, day); err == nil {
				c.Under = s.Listing(e.Day()).Name
			}
		case "voids", "basis":
			c.Href = rq.Link("/events/" + f.Value)
		case "proposal":
			c.Href = rq.Link("/committee/proposals/" + f.Value)
		}
		facts = append(facts, fact{label(f.Name), c})
	}
	return facts
}
