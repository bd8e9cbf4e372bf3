package site

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
)

var (
	//go:embed templates/*.html
	templateFiles embed.FS
	//go:embed templates/site.css
	style string
)

// templates has each page's template, by its name, with the layout and the shared parts.
var templates = sync.OnceValue(func() map[string]*template.Template {
	all := map[string]*template.Template{}
	for _, name := range []string{"home", "factsheet", "bulletins", "notices", "notice", "missing"} {
		all[name] = template.Must(template.ParseFS(templateFiles, "templates/layout.html", "templates/parts.html", "templates/"+name+".html"))
	}
	return all
})

// SecurityPolicy returns the Content-Security-Policy of every page: nothing is allowed but its own style.
var SecurityPolicy = sync.OnceValue(func() string {
	sum := sha256.Sum256([]byte(style))
	return "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
})

// A page is one page being drawn in one language. Its exported methods are for the templates.
type page struct {
	*locale.Locale
	site   *Site
	name   string
	quotes []disclosed.Quote

	Title string
	Body  content
}

// A view is what a page shows, ready for its template.
type view struct {
	template, title string
	body            content
}

// A content is the struct that a view's template reads, which only that template knows.
type content any

func (p *page) draw(w io.Writer, v view) error {
	p.Title, p.Body = v.title, v.body
	return templates()[v.template].Execute(w, p)
}

// T is [locale.Locale.Text], but a template that asks for a message that does not exist fails.
func (p *page) T(key string, pairs ...string) (string, error) {
	if !p.Has(key) {
		return "", fmt.Errorf("there is no message %q", key)
	}
	return p.Text(key, pairs...), nil
}

func (p *page) Style() template.CSS    { return template.CSS(style) } //nolint:gosec // it is embedded, and no user's
func (p *page) SecurityPolicy() string { return SecurityPolicy() }
func (p *page) MarketName() string     { return legible(p.site.market.Name.In(p.Tag())) }
func (p *page) Signed() bool           { return p.site.checkpoint != nil }

// Adrift reports whether the page is shown at addresses other than its own, where its links would not work.
func (p *page) Adrift() bool { return p.name+".html" == NotFoundPage }

// Link returns the relative address of another page, in this page's language.
func (p *page) Link(name string) string { return p.File(p.site.pathOf(name, p.Locale)) }

// File returns the relative address of a file.
func (p *page) File(path string) string {
	return strings.Repeat("../", strings.Count(p.name, "/")) + (&url.URL{Path: path}).EscapedPath()
}

// A link is a text that leads somewhere, unless it has no address.
type link struct{ Text, Href string }

// A translation is the page in one of the site's languages.
type translation struct {
	link
	Tag     string
	Current bool
}

func (p *page) Translations() []translation {
	if len(p.site.languages) < 2 {
		return nil
	}
	var all []translation
	for _, l := range p.site.languages {
		all = append(all, translation{link{l.Text("format.language"), p.File(p.site.pathOf(p.name, l))}, l.Tag(), l == p.Locale})
	}
	return all
}

// indexLink leads to an index's factsheet. One whose every day was withdrawn has none.
func (p *page) indexLink(id string) link {
	l := link{Text: legible(id)}
	if _, shown := p.site.folders[id]; shown {
		l.Href = p.Link(p.site.factsheetOf(id))
	}
	return l
}

func (p *page) indexName(id string) string { return legible(p.site.nameOf(id, p.Tag())) }

// noticeLink leads from a restated day to its notice.
func (p *page) noticeLink(number int) link {
	if number == 0 {
		return link{}
	}
	return link{p.Text("factsheet.restated"), p.Link(noticeOf(number))}
}

// legible keeps a user's text from reordering the figures beside it. The templates do the escaping.
func legible(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// plain writes a figure with the places that it has, and none as "".
func plain(d decimal.NullDecimal) string {
	if !d.Valid {
		return ""
	}
	return d.Decimal.StringFixed(max(0, -d.Decimal.Exponent()))
}

func some(d decimal.Decimal) decimal.NullDecimal { return decimal.NewNullDecimal(d) }

func (p *page) number(d decimal.NullDecimal) string { return p.Number(plain(d)) }

// A move is a figure with its sign (MSE 4.2), and the class that colours it.
type move struct{ Text, Class string }

func (p *page) move(d decimal.NullDecimal) move        { return moveOf(d, p.Number) }
func (p *page) percentMove(d decimal.NullDecimal) move { return moveOf(d, p.Percent) }

func moveOf(d decimal.NullDecimal, format func(string) string) move {
	switch d.Decimal.Sign() {
	case 1:
		return move{format("+" + plain(d)), "up"}
	case -1:
		return move{format(plain(d)), "down"}
	}
	return move{Text: format(plain(d))}
}

// A closeRow is a published day in a table.
type closeRow struct {
	Index                 link
	Name, Date, Level     string
	Change, ChangePercent move
	Others                []string // one for each of the table's other measures
	Notice                link
}

func (p *page) closeRow(id string, d disclosed.Day, others []disclosed.Measure) closeRow {
	row := closeRow{
		Index: p.indexLink(id), Name: p.indexName(id), Date: p.Date(d.Date, locale.Short), Level: p.number(some(d.Level)),
		Change: p.move(d.Change), ChangePercent: p.percentMove(d.ChangePercent), Notice: p.noticeLink(d.Notice),
	}
	for _, m := range others {
		row.Others = append(row.Others, p.number(d.Figure(m)))
	}
	return row
}

// A quoteView is an indicative level. It has no level if the index has none just now.
type quoteView struct {
	Label, Time, Level    string
	Change, ChangePercent move
}

func (p *page) quote(index string) quoteView {
	i := slices.IndexFunc(p.quotes, func(q disclosed.Quote) bool { return q.Index == index })
	if i < 0 {
		return quoteView{}
	}
	q := p.quotes[i]
	return quoteView{
		p.Text("live.indicative"), p.Text("live.at", "time", q.Time.Format("15:04")), p.number(some(q.Level)),
		p.move(q.Change), p.percentMove(q.ChangePercent),
	}
}

// Live reports whether the page has indicative levels, and should reload.
func (p *page) Live() bool { return len(p.quotes) > 0 }

// since returns the days from a date on.
func since(days []disclosed.Day, from time.Time) []disclosed.Day {
	i, _ := slices.BinarySearchFunc(days, from, func(d disclosed.Day, from time.Time) int { return d.Date.Compare(from) })
	return days[i:]
}

func (p *page) notFound() view { return view{"missing", p.Text("site.not_found"), nil} }
