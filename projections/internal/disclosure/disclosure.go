package disclosure

import (
	"cmp"
	"context"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// Of returns what is public in a view. An announcement that is dated after today is not yet made.
func Of(ctx context.Context, v *history.View, today events.Date) (disclosed.Disclosure, error) {
	market := v.Market()
	record, err := recordOf(ctx, v)
	if err != nil {
		return disclosed.Disclosure{}, err
	}
	g := gatherer{now: v, today: today, record: record, views: map[cutoff]*history.View{}}
	public := disclosed.Market{Name: disclosed.Name{Default: market.Definition().Name, Translations: market.Names("")}, Notices: g.record.notices}
	for _, x := range market.Indices() {
		if len(g.record.of[x.ID].standing) == 0 {
			continue // that it exists is not public either
		}
		index, err := g.index(ctx, x)
		if err != nil {
			return disclosed.Disclosure{}, err
		}
		public.Indices = append(public.Indices, index)
	}
	return disclosed.Disclosure{Market: public, Warnings: g.warnings}, nil
}

type gatherer struct {
	now      *history.View
	today    events.Date
	record   record
	views    map[cutoff]*history.View
	warnings []string
}

func (g *gatherer) index(ctx context.Context, current *aggregate.Index) (disclosed.Index, error) {
	published, last := g.record.of[current.ID], g.lastPublished(current)
	view, err := g.viewAt(ctx, g.cutoffOf(current))
	if err != nil {
		return disclosed.Index{}, err
	}
	x, err := view.Index(current.ID)
	if err != nil {
		return disclosed.Index{}, err
	}
	rules := x.Rules(last.Date)
	out := disclosed.Index{
		ID: x.ID, Name: disclosed.Name{Default: history.TitleOf(rules), Translations: g.now.Market().Names(x.ID)},
		Currency: cmp.Or(rules.Currency, view.Market().Definition().Currency), BaseDate: x.BaseDate().Time(),
		Days: published.days(), Issued: published.issued, Rules: versionsOf(x), Announcements: g.announcements(current, x, last.Date),
	}
	if !engine.TraitsOf(x).InMoney && rules.Divisor == "" {
		out.BaseValue = num.Some(rules.BaseValue.Decimal())
	}
	out.Suspended, out.Terminated = g.halts(current, last.Date)
	err = g.addPortfolios(ctx, &out, view, x, last)
	out.Series = seriesOf(out.Days, history.NamesOf(x, last.Date, len(out.Close.Members)))
	return out, err
}

func (g *gatherer) lastPublished(x *aggregate.Index) *events.Publication {
	standing := g.record.of[x.ID].standing
	return standing[len(standing)-1].event
}

func versionsOf(x *aggregate.Index) []disclosed.Version {
	var versions []disclosed.Version
	for _, v := range x.Versions {
		parameters := map[string][]string{}
		for _, p := range v.Rules.Parameters() {
			parameters[p.Name] = append(parameters[p.Name], p.Value)
		}
		versions = append(versions, disclosed.Version{Effective: timeOf(v.Event.Effective), Parameters: parameters})
	}
	return versions
}

func timeOf(day events.Date) time.Time {
	if day == 0 {
		return time.Time{}
	}
	return day.Time()
}
