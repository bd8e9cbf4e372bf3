package console

import (
	"cmp"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

var mediaTypes = map[report.Format]string{
	report.CSV:  "text/csv; charset=utf-8",
	report.HTML: "text/html; charset=utf-8",
	report.JSON: "application/json",
	report.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// download answers any of the questions that the command line does, with the same bytes.
func (rq *request) download() error {
	q, ok := query.Named(rq.r.PathValue("query"))
	if !ok || rq.Ledger.Log() == nil {
		return problem{http.StatusNotFound, "There is no such download."}
	}
	format := report.Format(rq.Field("format"))
	if mediaTypes[format] == "" {
		return query.Invalid("ask for a download with format=csv, format=xlsx, format=html or format=json")
	}
	args, err := rq.argsOf(q)
	if err != nil {
		return err
	}
	r, err := q.Run(rq.ctx, rq.source(), args)
	if err != nil {
		return err
	}
	parts := []string{args.Index, q.Name, args.Date.String(), args.AsPublished}
	if rq.Past {
		parts = append(parts, "known at", rq.Field(knownAt))
	}
	name := strings.Join(strings.Fields(strings.Join(parts, " ")), "-")
	return rq.send(name, format, func(w io.Writer) error { return report.Write(w, format, r) })
}

func (rq *request) workbook() error { return rq.send("market", report.XLSX, intake.Template) }

// send streams a file. If it fails part of the way, the connection is cut, so that the browser does
// not keep half a file as if it were whole.
func (rq *request) send(name string, format report.Format, fill func(io.Writer) error) error {
	header := rq.w.Header()
	header.Set("Content-Type", cmp.Or(mediaTypes[format], "text/plain; charset=utf-8"))
	header.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + "." + string(format)}))
	out := &watchedWriter{Writer: rq.w}
	err := fill(out)
	if err != nil && out.started {
		rq.Logger.WarnContext(rq.ctx, "a download was cut short", "path", rq.r.URL.Path, "error", err)
		panic(http.ErrAbortHandler)
	}
	if err != nil {
		header.Del("Content-Disposition")
	}
	return err
}

type watchedWriter struct {
	io.Writer
	started bool
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	w.started = true
	return w.Writer.Write(p)
}

// argsOf reads a query's parameters from the address.
func (rq *request) argsOf(q query.Query) (query.Args, error) {
	args := query.Args{Index: rq.Field("index")}
	for _, p := range q.Params {
		for _, value := range rq.r.Form[strings.ReplaceAll(p.Name, "-", "_")] {
			if value = strings.TrimSpace(value); value == "" {
				continue
			}
			if err := p.Set(&args, value); err != nil {
				return args, query.Invalid(p.Name + ": " + err.Error())
			}
		}
	}
	return args, nil
}
