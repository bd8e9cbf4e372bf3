package console

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/workday"
	"github.com/indexledger/indexledger/internal/doors/inbox"
	"github.com/indexledger/indexledger/projections"
)

// todayPage is the operator's page: a day's data, its alerts and its levels, and then its publication.
type todayPage struct {
	publishPage
	Date, Previous, Following events.Date // the last two are zero at the ends
	Arrivals                  []workday.Arrival
	RefusedFiles              []inbox.RefusedFile
	Levels                    []dayLevel
	NextOpen                  events.Date
	Due                       []events.Record
	Waiting                   []proposal
}

// A dayLevel is an index on the day. Its members are there only if the page shows them.
type dayLevel struct {
	Index, Name string
	Day         projections.Day
	Failure     string
	Members     []memberMove
	Others      []projections.OtherContribution
}

// A memberMove is a member's contribution, with the date of a price that is carried from an earlier day.
type memberMove struct {
	projections.Contribution
	CarriedFrom events.Date
	PriceEvent  int64
}

// expandedIndices is how many indices a market may have for the page to show the members of them all.
const expandedIndices = 4

func (rq *request) today() error {
	page := &todayPage{publishPage: publishPage{request: rq, Denied: rq.deny(mayPublish)}}
	if err := rq.readDates(map[string]*events.Date{"date": &page.Date}); err != nil {
		return err
	}
	page.Waiting, _ = rq.proposals()
	if rq.Inbox != "" && !rq.Past {
		var err error
		if page.RefusedFiles, err = inbox.RefusedFiles(rq.Inbox); err != nil {
			return err
		}
		page.RefusedFiles = page.RefusedFiles[:min(len(page.RefusedFiles), 5)]
	}
	if last := rq.view.LastDay(); last != 0 {
		page.Date = cmp.Or(page.Date, last)
		if err := page.fillDay(); err != nil {
			return err
		}
	} else {
		page.Date = 0
	}
	return rq.render("today", page)
}

func (p *todayPage) fillDay() (err error) {
	last := p.view.LastDay()
	if p.Arrivals, err = workday.Arrivals(p.ctx, p.view, p.Date); err != nil {
		return err
	}
	p.NextOpen, p.Due = workday.NextOpen(p.view, p.Date)
	if p.Date <= last {
		p.Following = p.NextOpen
	}
	for _, x := range p.view.ReferenceData().Indices() {
		if previous := p.view.TradingDay(p.Date, -1); previous >= x.BaseDate() {
			p.Previous = previous
		}
		if p.Date > last || p.Date < x.BaseDate() {
			continue
		}
		if err := p.addLevel(x.ID, x.Rules(p.Date).Name); err != nil {
			return err
		}
	}
	if p.Date > last {
		return nil
	}
	if p.Checks, err = p.checksOf(p.Date); err != nil || p.Past {
		return err
	}
	return p.showProblem(p.draft(publication{through: p.Date}))
}

func (p *todayPage) addLevel(index, name string) error {
	level := dayLevel{Index: index, Name: name}
	series, err := p.view.Series(p.ctx, projections.SeriesQuery{Index: index, From: p.Date, To: p.Date})
	switch {
	case err != nil && statusOf(err) == http.StatusInternalServerError:
		return err
	case err != nil:
		level.Failure = err.Error()
	case len(series.Days) == 0: // it is suspended or has ended
		return nil
	default:
		level.Day = series.Days[0]
		if chosen := p.Field("members"); chosen == index || len(p.IndexIDs()) <= expandedIndices || chosen == "" && len(p.Levels) == 0 {
			if err := p.addMembers(&level); err != nil {
				return err
			}
		}
	}
	p.Levels = append(p.Levels, level)
	return nil
}

func (p *todayPage) addMembers(level *dayLevel) error {
	composition, err := p.view.Constituents(p.ctx, level.Index, p.Date, false)
	if err != nil {
		return err
	}
	contributions, err := p.view.Contributions(p.ctx, level.Index, p.Date)
	if errors.Is(err, projections.ErrInvalid) { // the base date has prices, and no moves
		for _, m := range composition.Members {
			contributions.Members = append(contributions.Members, projections.Contribution{Symbol: m.Symbol, Name: m.Name, PriceSource: m.PriceSource, Price: m.Price})
		}
	} else if err != nil {
		return err
	}
	level.Others = contributions.Others
	for _, c := range contributions.Members {
		move := memberMove{Contribution: c}
		if at := slices.IndexFunc(composition.Members, func(m projections.Constituent) bool { return m.Symbol == c.Symbol }); at >= 0 {
			if move.PriceEvent = composition.Members[at].PriceEvent; composition.Members[at].PriceDate < p.Date {
				move.CarriedFrom = composition.Members[at].PriceDate
			}
		}
		level.Members = append(level.Members, move)
	}
	return nil
}

// Carried returns how many members have a price of an earlier day.
func (l dayLevel) Carried() (n int) {
	for _, m := range l.Members {
		if m.CarriedFrom != 0 {
			n++
		}
	}
	return n
}

// Staleness says how old the latest data is, or returns "" if it is of today by the market's clock.
func (rq *request) Staleness() string {
	last := rq.view.LastDay()
	switch age := int64(workday.Today(rq.view) - last); {
	case last == 0:
		return "No trades or prices yet"
	case age <= 0 || rq.Past:
		return ""
	case age == 1:
		return "The latest data is of yesterday"
	default:
		return fmt.Sprintf("The latest data is %s days old", count(age))
	}
}
