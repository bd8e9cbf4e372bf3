package rulebook

import (
	"slices"

	"github.com/indexledger/indexledger/events"
)

// This file lists the sections and keys of a rulebook. They are part of the stored format: a later
// version may add some, and may neither rename nor drop any.

func (b *Rulebook) fields(f *form) {
	b.wordingFields(f)
	b.reviewFields(f)
	f.explain(
		"Each deadline comes round in its months. A basket, or a decision that nothing changes, meets it.",
		`A day is written as "trading day 10", "last trading day", "last trading day before day 16" or "third Friday".`)
	repeated(f, "deadline", &b.Watch.Deadlines, (*Deadline).fields)
	b.Watch.triggerFields(f)
	b.Watch.dutyFields(f)
	f.explain("How a passage that is unclear is read. With a parameter, only by an index that has it at that value (* for any).")
	repeated(f, "reading", &b.Readings, (*Reading).fields)
}

func (b *Rulebook) wordingFields(f *form) {
	f.explain("Where the text gives each step of the calculation.")
	f.single("articles", func(t *table) {
		a := &b.Articles
		value(t, "level", &a.Level, text, optional)
		value(t, "value", &a.Value, text, optional)
		value(t, "price", &a.Price, text, optional)
		value(t, "factor", &a.Factor, text, optional)
		value(t, "divisor", &a.Divisor, text, optional)
		value(t, "total_return", &a.Return, text, optional)
		value(t, "yield", &a.Yield, text, optional)
		value(t, "exclusion", &a.Exclusion, text, optional)
	})
	f.explain("The exchange's names for what it publishes. {members} stands for their number, and {term} for the index's term.")
	f.single("names", func(t *table) {
		name := matching(`^([^\s\pC{}]|\{members\}|\{term\}){1,64}$`, "a name without spaces, in which only {members} and {term} have braces")
		value(t, "level", &b.Names.Level, name, optional)
		value(t, "total_return", &b.Names.TotalReturn, name, optional)
		value(t, "yield", &b.Names.Yield, name, optional)
	})
	f.explain("The text's symbols for the figures of the calculation.")
	f.single("terms", b.termFields)
}

var figureKeys = [...]string{
	Divisor: "divisor", DivisorAtBase: "divisor_times_base", BaseCapitalisation: "base_capitalisation", Continuity: "continuity",
	Factor: "factor", FloatFactor: "free_float_times_factor", FloatScore: "free_float_score", Liquidity: "liquidity", LiquidityScore: "liquidity_score",
}

// termFields keeps the order of the file, which is that of the terms' columns in an answer. The
// answers' own columns are in lower case, so a term with a capital cannot take the place of one.
func (b *Rulebook) termFields(t *table) {
	if t.reading {
		t.keys = figureKeys[:]
		for _, e := range t.entries {
			if at := slices.Index(figureKeys[:], e.key); at >= 0 {
				b.Terms = append(b.Terms, Term{Figure: Figure(at)})
			}
		}
	}
	symbol := matching(`^(\p{Lu}[\pL\pN_]{0,31}|base_capitalisation)$`, "a symbol that starts with a capital letter, such as WF")
	for i := range b.Terms {
		term := &b.Terms[i]
		value(t, figureKeys[term.Figure], &term.Name, symbol, required)
		t.must(!slices.ContainsFunc(b.Terms[:i], func(other Term) bool { return other.Name == term.Name }), figureKeys[term.Figure], "another figure has that symbol")
	}
}

var (
	selection = oneOf[Selection]("all_eligible", "rank_by_capitalisation_and_turnover", "rank_by_free_float_value_and_turnover",
		"most_traded_of_each_issuer", "largest_capitalisation", "largest_free_float_value", "highest_turnover")
	weighingDay = oneOf[WeighingDay]("review_date", "day_before_decision")
	audience    = oneOf[Audience]("everyone", "entrants", "members")
)

func (b *Rulebook) reviewFields(f *form) {
	review := b.Review
	if review == nil {
		review = &Review{}
	}
	f.explain("Who of the eligible is chosen. Trading is measured over the last complete months, unless a test names its own.")
	f.single("review", func(t *table) {
		t.article(&review.Article)
		value(t, "months", &review.Months, whole(1, maxMonths), optional)
		value(t, "select", &review.Selection, selection, required)
		value(t, "weigh", &review.Weighs, weighingDay, optional)
		if t.reading {
			b.Review = review
			t.must(review.Months > 0 || !review.Selection.usesTurnover(), "months", "is needed, as this selection goes by turnover")
			t.must(slices.ContainsFunc(f.sections, func(s *section) bool { return s.name == "criterion" }), "", "a review needs at least one [[criterion]]")
		}
	})
	f.explain(
		`A security is eligible if it meets every criterion: by what it "needs", or else by any one line of "or".`,
		`A criterion is for everyone, unless it is for "entrants" or for "members".`)
	repeated(f, "criterion", &review.Criteria, func(c *Criterion, t *table) {
		c.fields(t)
		t.must(b.Review != nil, "", "a criterion needs a [review] section")
		overWindow := slices.ContainsFunc(slices.Concat(c.Ways...), func(test Test) bool { return test.Measure.OverWindow() })
		t.must(!overWindow || review.Months > 0, "needs", "this is measured over the review's window; give months in [review]")
	})
}

func (c *Criterion) fields(t *table) {
	value(t, "name", &c.Name, text, required)
	t.article(&c.Article)
	value(t, "for", &c.For, audience, optional)
	at := min(1, len(c.Ways))
	first, others := c.Ways[:at], c.Ways[at:]
	list(t, "needs", &first, condition, required)
	list(t, "or", &others, condition, optional)
	t.must(len(first) == 1, "needs", `takes one sentence; join tests that must all pass with "and"`)
	if t.reading {
		c.Ways = slices.Concat(first, others)
	} else {
		t.entries[slices.IndexFunc(t.entries, func(e entry) bool { return e.key == "needs" })].list = false
	}
}

func (d *Deadline) fields(t *table) {
	const longestLead = 90
	value(t, "what", &d.What, text, required)
	t.article(&d.Article)
	list(t, "months", &d.Months, month, required)
	value(t, "due", &d.Due, dayOfMonth, required)
	value(t, "holds_from", &d.HoldsFrom, dayOfMonth, optional)
	value(t, "prices_from", &d.PricesFrom, dayOfMonth, optional)
	value(t, "opens_days_before", &d.LeadDays, whole(0, longestLead), required)
	value(t, "in_time_days_after", &d.LagDays, whole(0, longestLead), optional)
	value(t, "announce_by_due", &d.Announced, flag, optional)
	value(t, "in_force_by_due", &d.InForce, flag, optional)
	value(t, "compulsory", &d.Compulsory, flag, optional)
	value(t, "checks_weights", &d.Weights, flag, optional)
}

// watchedFacts are the facts that can call for a review.
var watchedFacts = []events.FactName{
	events.DelistingApplied, events.Bankrupt, events.Liquidation, events.Merger, events.Demerger, events.ControlChange, events.NewSubsidiary,
}

const mostDays = 366

func (w *Watch) triggerFields(f *form) {
	plain := func(name string, article *string) { f.single("trigger."+name, func(t *table) { t.article(article) }) }

	f.explain("Triggers: what calls for a review between deadlines. Each raises an alert.")
	f.single("trigger.weight", w.weightFields)
	f.single("trigger.free_float_move", func(t *table) {
		t.article(&w.FloatMove.Article)
		value(t, "at_least", (*events.Number)(&w.FloatMove.Value), part, required)
	})
	plain("free_float_band", &w.FloatScore)
	f.single("trigger.rating", func(t *table) {
		t.article(&w.Rating.Article)
		value(t, "at_or_below", &w.Rating.Value, rating, required)
	})
	f.single("trigger.suspension", func(t *table) {
		t.article(&w.Suspension)
		value(t, "trading_days", &w.SuspensionDays, whole(1, mostDays), optional)
	})
	plain("share_change", &w.ShareChange)
	plain("dividend", &w.Dividend)
	plain("delisting", &w.Delisting)
	for _, fact := range watchedFacts {
		article := w.FactArticle(fact)
		if plain(string(fact), &article); f.reading && article != "" {
			w.Facts = append(w.Facts, FactTrigger{fact, article})
		}
	}
	plain("no_longer_qualifies", &w.Disqualified)
	f.single("trigger.too_few", func(t *table) {
		t.article(&w.TooFew)
		value(t, "members", &w.Members, whole(1, 100_000), optional)
	})
	plain("no_foreign_price", &w.Fallback)
}

func (w *Watch) weightFields(t *table) {
	limit := &w.Weight
	t.article(&limit.Article)
	value(t, "above", &limit.Above, part, optional)
	value(t, "trading_days", &limit.Days, whole(1, mostDays), optional)
	value(t, "before_capping", &limit.Uncapped, flag, optional)
	value(t, "optional", &limit.Optional, flag, optional)
	t.must((limit.Days > 0) != limit.Uncapped, "trading_days", "give either trading_days or before_capping = true")
	t.must(!limit.Uncapped || limit.Above != "", "above", "is needed with before_capping")
	t.must(!limit.Uncapped || slices.ContainsFunc(w.Deadlines, func(d Deadline) bool { return d.Weights }),
		"before_capping", "needs a [[deadline]] with checks_weights = true, at which it is judged")
}

func (w *Watch) dutyFields(f *form) {
	plain := func(name string, article *string) { f.single("duty."+name, func(t *table) { t.article(article) }) }
	timed := func(name string, article *string, key string, days *int, least int) {
		f.single("duty."+name, func(t *table) {
			t.article(article)
			value(t, key, days, whole(least, mostDays), required)
		})
	}

	f.explain("Duties: what must be done, or made public, in time. Each raises an alert.")
	timed("act_on_trigger", &w.ActWithinArticle, "trading_days_after", &w.ActWithinDays, 1)
	timed("publish_close", &w.Publication.Article, "trading_days_after", &w.Publication.Days, 0)
	plain("announce_decision", &w.Announcement)
	timed("announce_amendment", &w.AmendmentNotice.Article, "calendar_days_before", &w.AmendmentNotice.Days, 1)
	timed("announce_extraordinary_basket", &w.BasketNotice.Article, "trading_days_before", &w.BasketNotice.Days, 1)
	plain("restate_next_day", &w.Restatement)
	plain("transition_within_a_year", &w.Transition)
	plain("yearly_methodology_review", &w.MethodologyReview)
}

func (r *Reading) fields(t *table) {
	t.article(&r.Article)
	value(t, "text", &r.Text, text, required)
	value(t, "parameter", &r.Parameter, text, optional)
	value(t, "value", &r.Value, text, optional)
	t.must(r.Parameter != "" || r.Value == "", "value", "needs a parameter")
	if t.checkParameter != nil && r.Parameter != "" {
		if err := t.checkParameter(r.Parameter); err != nil {
			t.refuse("parameter", err.Error())
		}
	}
}
