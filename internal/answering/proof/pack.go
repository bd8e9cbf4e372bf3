package proof

import (
	"bytes"
	"context"
	_ "embed"
	"io"
	"strings"
	"text/template"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
)

//go:embed readme.txt
var readmeText string

var readme = template.Must(template.New("").Parse(readmeText))

// Pack writes the pack of a log that was just verified. Every witness must cosign it.
func (s Signer) Pack(ctx context.Context, w io.Writer, log *store.Log, v commands.Verification, scope store.Scope) error {
	answer, err := query.AnswerPack(ctx, query.Source{View: v.View, Log: log}, scope)
	if err != nil {
		return err
	}
	answer.Page.Opening = append(answer.Page.Opening, report.Passage{Heading: "How to check this", Sentences: []string{
		"This page is the exchange's own account. To check it, open verify.html in a browser, and give it this pack and the exchange's public key. " +
			"Get that page and the key by another route than the pack. README.txt says more, and explain.xlsx derives the level with formulas.",
	}})
	var page, workbook, note bytes.Buffer
	if err := report.Write(&page, report.HTML, answer.Page); err != nil {
		return err
	}
	if err := report.Write(&workbook, report.XLSX, answer.Workbook); err != nil {
		return err
	}
	err = readme.Execute(&note, struct {
		store.Scope
		Title string
		Day   events.Date
	}{scope, strings.Join(strings.Fields(answer.Page.Title), " "), answer.Day})
	if err != nil {
		return err
	}
	checkpoint, err := s.Checkpoint(ctx, log, v.Checkpoint)
	if err != nil {
		return err
	}
	pack := private.Of(log).NewPack(v.Position, scope, page.Bytes())
	pack.Checkpoint = checkpoint
	pack.Attach("explain.xlsx", workbook.Bytes())
	pack.Attach("README.txt", note.Bytes())
	return pack.Write(ctx, w, s.Key)
}
