package web

import (
	"io"
	"mime"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
)

// addRulebookFile serves a rulebook as the file that an import reads. The query of the same name has it as a table.
func (a *api) addRulebookFile() {
	q, _ := query.Named("rulebook")
	op := &huma.Operation{
		Method: http.MethodGet, Path: "/rulebook.toml", OperationID: "rulebook-file", Tags: []string{"Ask"},
		Summary: "Get a rulebook as a file to amend, or to start your own from",
	}
	for _, p := range q.Params {
		op.Parameters = append(op.Parameters, parameter(nameOf(p), p.Help, p.Kind))
	}
	op.Parameters = append(op.Parameters, knownAt())
	a.add(op, readers, func(c *call) error {
		args, err := c.args(q)
		if err != nil {
			return err
		}
		source, err := a.source(c)
		if err != nil {
			return err
		}
		version, err := query.RulebooksOf(source.View.ReferenceData()).Find(args)
		if err != nil {
			return err
		}
		c.w.Header().Set("Content-Type", "application/toml; charset=utf-8")
		c.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": version.ID + ".toml"}))
		_, err = io.WriteString(c.w, version.TOML())
		return err
	})
}

type rulebookAmendment struct {
	File      string `json:"file" doc:"The whole new text, as TOML; /rulebook.toml gives the present one"`
	Effective date   `json:"effective" doc:"The day from which it holds"`
	Resolution
}

func (b rulebookAmendment) command() commands.Command {
	return commands.AmendRulebook{File: b.File, Effective: events.Date(b.Effective), Resolution: b.event()}
}
