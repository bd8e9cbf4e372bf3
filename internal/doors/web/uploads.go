package web

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

const mostFiles = 500

// An upload is the files of a request, kept on disk until it is closed.
type upload struct {
	inputs   []intake.Input
	manifest []byte // their names and hashes, which unlike a multipart body are the same in a retry
	cleanups []func()
}

func uploadBody() *huma.RequestBody {
	files := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{"file": {Type: huma.TypeArray, Items: binary()}}}
	return &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"multipart/form-data": {Schema: files}, "application/octet-stream": {Schema: binary()}}}
}

func readingParameters() []*huma.Param {
	return []*huma.Param{
		parameter("name", "the file's name, if it is the whole body", query.Text),
		parameter("map", "read a column of theirs as one of ours: ours=theirs", query.List),
		parameter("set", "give every row a value for a column that the file lacks: symbol=SBER", query.List),
		parameter("where", "keep only such rows: BOARDID=TQBR; repeat it to allow more values", query.List),
		parameter("ignore", "set a column aside", query.List),
		choice("decimal", "where a file does not show which", "comma", "point"),
		choice("date_order", "where a file does not show which", "dmy", "mdy", "ymd"),
		parameter("encoding", "such as windows-1251, where a file does not show which", query.Text),
	}
}

func (c *call) readingOptions() (intake.Options, error) {
	o := intake.Options{Ledger: c.view.ReferenceData()}
	for _, flag := range []string{"as", "map", "set", "where", "ignore", "settlement", "decimal", "date-order", "encoding", "layout", "save-layout"} {
		for _, value := range c.params[strings.ReplaceAll(flag, "-", "_")] {
			if err := o.Apply(flag, value); err != nil {
				return o, problem(http.StatusBadRequest, "%v", err)
			}
		}
	}
	if err := o.Validate(); err != nil {
		return o, problem(http.StatusBadRequest, "%v", err)
	}
	return o, nil
}

// receive takes the parts of a form, or else the whole body as one file.
func (u *upload) receive(c *call) error {
	mediaType, options, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if mediaType != "multipart/form-data" {
		return u.add(cmp.Or(c.params.Get("name"), "request"), c.r.Body)
	}
	// Package multipart takes a form that stops within a part's headers for a whole one, which would lose
	// files unnoticed. With this ending, only the closing boundary gives io.EOF.
	parts := multipart.NewReader(io.MultiReader(c.r.Body, strings.NewReader("\r\n"), cutShort{}), options["boundary"])
	for {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF) && len(u.inputs) > 0:
			return nil
		case err != nil:
			return unreadable(err)
		case part.FileName() == "":
			return problem(http.StatusBadRequest, "the part %.40q is not a file; options go in the URL", part.FormName())
		case len(u.inputs) == mostFiles:
			return problem(http.StatusRequestEntityTooLarge, "there are over %d files; send them in parts", mostFiles)
		}
		if err := u.add(part.FileName(), part); err != nil {
			return err
		}
	}
}

func (u *upload) add(name string, content io.Reader) error {
	hash := sha256.New()
	inputs, cleanup, err := intake.Find([]string{"-"}, io.TeeReader(clientReader{content}, hash))
	if err != nil {
		return err
	}
	inputs[0].Name = name
	u.inputs, u.cleanups = append(u.inputs, inputs[0]), append(u.cleanups, cleanup)
	u.manifest = fmt.Appendf(u.manifest, "%q %x\n", name, hash.Sum(nil))
	return nil
}

func (u *upload) close() {
	for _, cleanup := range u.cleanups {
		cleanup()
	}
}

type cutShort struct{}

func (cutShort) Read([]byte) (int, error) { return 0, io.ErrUnexpectedEOF }

// A clientReader marks its errors as the client's, as against those of the disk that it is copied to.
type clientReader struct{ io.Reader }

func (r clientReader) Read(data []byte) (int, error) {
	n, err := r.Reader.Read(data)
	if err != nil && err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
		err = unreadable(err)
	}
	return n, err
}

func unreadable(err error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return err
	}
	return problem(http.StatusBadRequest, "the body cannot be read: %v", err)
}

func (c *call) body(limit int64) ([]byte, error) {
	return io.ReadAll(clientReader{http.MaxBytesReader(c.w, c.r.Body, limit)})
}
