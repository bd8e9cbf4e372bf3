package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/bulletin"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/projections"
)

var inLanguage = Param{
	Name: "language", Help: "en, ru, kk, mn or az: write it for the public, with that language's names, numbers and dates", Kind: Text,
	Set: func(a *Args, value string) error {
		a.Language = strings.ToLower(value)
		return locale.Check(a.Language)
	},
}

func (s Source) translated(language string, r commands.Receipt, issued events.Date) (report.Report, error) {
	l, err := locale.Load(language, s.Catalogues)
	if err != nil {
		return report.Report{}, err
	}
	return translator{s.View, l}.publication(r, issued), nil
}

func (s Source) translatedNotices(language string, issues []bulletin.Issue) (report.Report, error) {
	l, err := locale.Load(language, s.Catalogues)
	if err != nil {
		return report.Report{}, err
	}
	list := orElse(noticeList(s.View, issues, translator{s.View, l}.measure), l.Text("notice.none"))
	return report.Report{Language: l, Title: l.Text("site.notices"), Tables: []report.Table{list}}, nil
}

// issuedOn returns the market date on which a position was recorded, and zero for one that is not in the log.
func issuedOn(view *projections.View, position int64) events.Date {
	if origin := view.Provenance(position); origin.Position != 0 {
		return events.DateOf(origin.Recorded)
	}
	return 0
}

// Translated returns a publication's bulletin, or its notice of restatement, for readers of a language,
// given a view from after it. Unlike the receipt it has no notes for the operator, and it
// tells a restatement's causes by their kinds, without trades or the reasons of decisions.
func Translated(view *projections.View, l *locale.Locale, r commands.Receipt) report.Report {
	if r.DryRun {
		return translator{view, l}.publication(r, 0)
	}
	return translator{view, l}.publication(r, issuedOn(view, r.First))
}

func (t translator) publication(r commands.Receipt, issued events.Date) report.Report {
	view, l := t.view, t.Locale
	out := report.Report{Language: l, Title: l.Text("bulletin.title"), Tables: []report.Table{t.bulletinTable(r.Bulletin)}, Facts: []report.Fact{
		textFact("market", cmp.Or(view.ReferenceData().Names("")[l.Tag()], view.ReferenceData().Definition().Name)),
		{Name: "issued", Value: issued.String(), Kind: report.Date},
	}}
	if len(r.Restated) == 0 {
		out.Tables[0].Empty = l.Text("site.nothing_published")
	} else {
		out.Title, out.Facts, out.Notes = l.Text("notice.title"), append(out.Facts, t.noticeFacts(r)...), []string{l.Text("notice.lead")}
		out.Tables[0].Title = l.Text("bulletin.first_time")
		out.Tables = slices.Insert(out.Tables, 0, t.noticeTable(r.Restated))
		if slices.ContainsFunc(r.Restated, func(r projections.Restatement) bool { return !r.After.Valid }) {
			out.Notes = append(out.Notes, l.Text("notice.withdrawn"))
		}
	}
	if r.DryRun {
		out.Title = l.Text("bulletin.draft", "title", out.Title)
	}
	if note := l.Text("footer.translation"); note != "" {
		out.Notes = append(out.Notes, note)
	}
	return out
}

type translator struct {
	view *projections.View
	*locale.Locale
}

func (t translator) nameOf(index string) string {
	market := t.view.ReferenceData()
	name := market.Names(index)[t.Tag()]
	if x, err := market.Index(index); err == nil {
		return cmp.Or(name, x.Versions[0].Rules.Name)
	}
	return name
}

func (t translator) measure(m projections.Measure) string { return t.Text("column." + string(m)) }

func (t translator) bulletinTable(list []projections.Series) report.Table {
	name := text("name", func(s projections.Series) string { return t.nameOf(s.Index) })
	fields := slices.DeleteFunc(bulletinFields(), func(f report.Field[projections.Series]) bool { return f.Name == "days_published" })
	return report.List("bulletin", "", list, slices.Insert(fields, 1, name)...)
}

func (t translator) noticeTable(list []projections.Restatement) report.Table {
	return report.List("restated", "", list, restatedFields(t.measure)...)
}

func (t translator) noticeFacts(r commands.Receipt) []report.Fact {
	n := summaryOf(r, t.cause)
	for i, index := range n.indices {
		if name := t.nameOf(index); name != "" {
			n.indices[i] += " (" + name + ")"
		}
	}
	return n.facts(t.Period(n.from.Time(), n.to.Time()), t.Text("notice.administrator"))
}

func (t translator) cause(c projections.Cause) string {
	switch kind := t.view.Provenance(c.Position).Type; {
	case kind == "":
		return t.Text("cause.earlier")
	case t.Has("cause." + string(kind)):
		return t.Text("cause." + string(kind))
	case kind.Daily():
		return t.Text("cause.market_data")
	case kind == events.TypeIndex, kind == events.TypeBasket, kind == events.TypeAdjustment, kind == events.TypeDecision:
		return t.Text("cause.decision")
	default:
		return t.Text("cause.reference_data")
	}
}
