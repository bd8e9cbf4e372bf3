package rulebook

import (
	"cmp"
	"fmt"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
)

// A NewBasket is a basket that the committee is about to record. A date that is not known is zero.
type NewBasket struct {
	Effective, Decided events.Date
	Reference          events.Date // the close that the committee named
	Usual              events.Date // the close that is weighed if neither it nor the rulebook names one
	MustPin            bool        // its members cannot be recorded without factors
}

// A Pricing says on which close a new basket's factors are worked out.
type Pricing struct {
	Reference events.Date // whose prices are weighed now
	// Deferred is set if the right prices are yet to come. Only the list is then recorded, and the
	// calculation works out its factors when it takes effect.
	Deferred bool
	Notes    []string
}

func (p *Pricing) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// Pricing applies the rulebook's rules on which prices a basket weighs.
func (b *Rulebook) Pricing(basket NewBasket, calendar Calendar, ledgerEdition int) Pricing {
	p := Pricing{Reference: cmp.Or(basket.Reference, basket.Usual)}
	if basket.Reference == 0 && b.Review != nil && b.Review.Weighs == DayBeforeDecision {
		p.beforeDecision(basket, cmp.Or(b.Articles.Factor, b.Review.Article), calendar)
	}
	if basket.Effective == 0 {
		return p
	}
	for _, d := range b.Watch.Deadlines {
		p.bySchedule(basket, &d, calendar)
	}
	if basket.Reference > calendar.LastDay() && !basket.MustPin && !edition.PinnedBeforePrices.In(ledgerEdition) {
		p.Deferred = true
		p.note("These factors are only indicative, as the close of %s is yet to come. The list is recorded without them, and they are worked out on that close.", basket.Reference)
	}
	return p
}

// beforeDecision weighs the trading day before the decision (AIX 3.2).
func (p *Pricing) beforeDecision(basket NewBasket, article string, calendar Calendar) {
	// A decision that is recorded after it took effect was not taken on the day of the recording.
	if basket.Decided == 0 || basket.Effective != 0 && basket.Decided > basket.Effective {
		p.note("%s weighs the trading day before the decision. As its date was not given, the close of %s is weighed.", article, p.Reference)
		return
	}
	if wanted := calendar.TradingDay(basket.Decided, -1); wanted <= calendar.LastDay() {
		p.Reference = wanted
		p.note("The close of %s is weighed, the trading day before the decision (%s).", wanted, article)
	} else {
		p.Reference = calendar.LastDay()
		p.note("%s weighs the trading day before the decision, %s. The ledger's last close is that of %s, which is weighed instead.", article, wanted, p.Reference)
	}
}

// bySchedule keeps a list that is decided weeks ahead from entering with that day's factors (KASE Art. 4.1.4, 4.16).
func (p *Pricing) bySchedule(basket NewBasket, d *Deadline, calendar Calendar) {
	period := d.Period(basket.Effective, calendar)
	switch {
	case basket.Effective < period.HoldsFrom:
		p.note("A basket from %s is an extraordinary one: the scheduled list holds from %s (%s).", basket.Effective, period.HoldsFrom, d.Article)
	case p.Deferred || p.Reference >= period.PricesFrom || basket.Effective <= period.PricesFrom:
	case basket.Reference != 0 || basket.MustPin:
		p.note("These factors do not settle %s, which weighs no close before %s (%s).", d.What, period.PricesFrom, d.Article)
	default:
		p.Deferred = true
		p.note("These factors are only indicative, as %s weighs no close before %s (%s). The list is recorded without them, "+
			"and takes them from the last close before it holds. To fix them for the announcement, record a rebalance from %s once the close of %[2]s is in.",
			d.What, period.PricesFrom, d.Article, basket.Effective)
	}
}
