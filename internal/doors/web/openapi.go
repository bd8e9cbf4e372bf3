package web

import (
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

// describe adds the path prefix, security and errors to an operation. Its response defaults to a report.
func (a *api) describe(op *huma.Operation, need permission) {
	op.Path = root + op.Path
	op.Security = []map[string][]string{{"token": {}}}
	op.Description = strings.TrimSpace(op.Description + "\n\nIt needs the role " + need.String() + ".")
	if strings.Contains(op.Path, "{id}") {
		op.Parameters = append(op.Parameters, &huma.Param{Name: "id", In: "path", Required: true, Description: "the index", Schema: &huma.Schema{Type: huma.TypeString}})
	}
	if op.Responses == nil {
		op.Parameters = append(op.Parameters, choice("format", "of the answer (default: json)", "json", "csv", "xlsx"))
		op.Responses = map[string]*huma.Response{"200": {Description: "The report", Headers: answerHeaders(op), Content: map[string]*huma.MediaType{
			"application/json": {Schema: a.answerSchema(op)}, "text/csv": {Schema: &huma.Schema{Type: huma.TypeString}}, contentType(report.XLSX): {Schema: binary()},
		}}}
	}
	op.Responses["default"] = &huma.Response{Description: "The problem", Content: map[string]*huma.MediaType{problemType: {Schema: schemaOf[huma.ErrorModel](a)}}}
}

func (a *api) reportSchema() *huma.Schema {
	text := func(description string) *huma.Schema {
		return &huma.Schema{Type: huma.TypeString, Description: description}
	}
	value := &huma.Schema{OneOf: []*huma.Schema{{Type: huma.TypeString, Nullable: true}, {Type: huma.TypeInteger}}}
	table := &huma.Schema{Type: huma.TypeArray, Items: &huma.Schema{Type: huma.TypeObject, AdditionalProperties: value}}
	a.huma.OpenAPI().Components.Schemas.Map()["Report"] = &huma.Schema{
		Type:        huma.TypeObject,
		Description: "Each other member is a fact, or a table: an array with an object for each row. Decimals and dates are strings, and no value is null.",
		Required:    []string{"title", "notes"},
		Properties: map[string]*huma.Schema{
			"title": text(""), "notes": {Type: huma.TypeArray, Items: text("")},
			"next": text("The path of the next page, if there is one. It pins known_at, so pages never shift."),
		},
		AdditionalProperties: &huma.Schema{AnyOf: []*huma.Schema{value, table}},
	}
	return &huma.Schema{Ref: "#/components/schemas/Report"}
}

func schemaOf[T any](a *api) *huma.Schema {
	return a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")
}

func binary() *huma.Schema { return &huma.Schema{Type: huma.TypeString, Format: "binary"} }

func answer(description, mediaType string, schema *huma.Schema) map[string]*huma.Response {
	return map[string]*huma.Response{"200": {Description: description, Content: map[string]*huma.MediaType{mediaType: {Schema: schema}}}}
}

func parameter(name, help string, kind query.ParamKind) *huma.Param {
	schema := &huma.Schema{Type: huma.TypeString}
	switch kind {
	case query.Date:
		schema.Format = "date"
	case query.Integer:
		schema.Type = huma.TypeInteger
	case query.Switch:
		schema.Type = huma.TypeBoolean
	case query.List:
		schema = &huma.Schema{Type: huma.TypeArray, Items: schema}
	case query.Text:
	}
	return &huma.Param{Name: name, In: "query", Description: help, Schema: schema}
}

func choice(name, help string, values ...string) *huma.Param {
	p := parameter(name, help, query.Text)
	for _, value := range values {
		p.Schema.Enum = append(p.Schema.Enum, value)
	}
	return p
}

func header(name, help string) *huma.Param {
	return &huma.Param{Name: name, In: "header", Description: help, Schema: &huma.Schema{Type: huma.TypeString}}
}

func knownAt() *huma.Param {
	return parameter("known_at", "answer as the ledger did at this moment: a log position, an event id or a time", query.Text)
}
