// Package site draws an exchange's public website: a factsheet for each index, the bulletins and
// notices, and the vendor's daily files.
//
// It is given a [disclosed.Market], which has room only for what may be public, and it cannot import the ledger;
// the linter keeps it so. No template can therefore show what is confidential. The pages have no
// script and ask for nothing, so they work from a folder, from any web server, and saved one by one.
package site

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
)

// A Site is the files of one market. It draws each when asked, and is safe for concurrent use.
type Site struct {
	market     disclosed.Market
	checkpoint []byte
	languages  []*locale.Locale
	folders    map[string]string // by index
	months     []month           // of the bulletins, the earliest first
	files      map[string]file   // by path
}

// A file draws itself. Only the few that are live show the quotes.
type file struct {
	draw func(w io.Writer, quotes []disclosed.Quote) error
	live bool
}

// CheckpointFile is the path of the signed checkpoint.
const CheckpointFile = "checkpoint.txt"

// New lays out a market's site in one language or more. The first has the plain names, such as index.html, and each
// other its own beside them, such as index.kk.html. The checkpoint is the signed state of the
// log that the market came from, or nil.
func New(m disclosed.Market, languages []*locale.Locale, checkpoint []byte) *Site {
	s := &Site{market: m, languages: languages, checkpoint: checkpoint, files: map[string]file{}}
	s.folders, s.months = foldersOf(m.Indices), monthsOf(m.Indices)

	s.addPage("index", true, (*page).home)
	s.addPage("notices", false, (*page).notices)
	s.addPage("404", false, (*page).notFound)
	s.addData("indices", s.indicesFile)
	for i := range m.Indices {
		x := &m.Indices[i]
		s.addPage(s.factsheetOf(x.ID), true, func(p *page) view { return p.factsheet(x) })
		for _, d := range dailySet {
			s.addData(s.folders[x.ID]+"/"+d.name, func() dataFile { return d.of(x) })
		}
	}
	s.addPage("bulletins", false, func(p *page) view { return p.bulletins(len(s.months) - 1) })
	for i, month := range s.months {
		s.addPage(bulletinsOf(month.start), false, func(p *page) view { return p.bulletins(i) })
	}
	for _, n := range m.Notices {
		s.addPage(noticeOf(n.Number), false, func(p *page) view { return p.notice(n) })
	}
	if checkpoint != nil {
		s.files[CheckpointFile] = file{draw: func(w io.Writer, _ []disclosed.Quote) error {
			_, err := w.Write(checkpoint)
			return err
		}}
	}
	return s
}

// A page's name is its path without the language and the ending.

func (s *Site) factsheetOf(index string) string { return s.folders[index] + "/index" }
func bulletinsOf(day time.Time) string          { return day.Format("bulletins-2006-01") }
func noticeOf(number int) string                { return "notice-" + strconv.Itoa(number) }

func (s *Site) pathOf(name string, l *locale.Locale) string {
	if l == s.languages[0] {
		return name + ".html"
	}
	return name + "." + l.Tag() + ".html"
}

func (s *Site) addPage(name string, live bool, content func(*page) view) {
	for _, l := range s.languages {
		s.files[s.pathOf(name, l)] = file{live: live, draw: func(w io.Writer, quotes []disclosed.Quote) error {
			p := &page{site: s, Locale: l, name: name}
			if live {
				p.quotes = quotes
			}
			return p.draw(w, content(p))
		}}
	}
}

// Paths returns the path of every file, sorted, with slashes.
func (s *Site) Paths() []string { return slices.Sorted(maps.Keys(s.files)) }

// NotFoundPage is the path of the page for an address that the site does not have.
const NotFoundPage = "404.html"

// Has reports whether the site has a file at a path, and whether that file shows quotes.
func (s *Site) Has(path string) (found, live bool) {
	f, found := s.files[path]
	return found, f.live
}

// Write draws one file. A server gives the indicative levels of the moment, and a folder has none.
func (s *Site) Write(w io.Writer, path string, quotes ...disclosed.Quote) error {
	f, found := s.files[path]
	if !found {
		return fmt.Errorf("%s: %w", path, fs.ErrNotExist)
	}
	if err := f.draw(w, quotes); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// nameOf returns an index's name in a language, else its id.
func (s *Site) nameOf(index, language string) string {
	if i := slices.IndexFunc(s.market.Indices, func(x disclosed.Index) bool { return x.ID == index }); i >= 0 {
		return cmp.Or(s.market.Indices[i].Name.In(language), index)
	}
	return index
}
