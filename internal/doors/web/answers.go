package web

import (
	_ "embed"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"
)

// A report's columns are known only once it is made, and some depend on the index. So answers.json lists
// what each operation gives on some sample markets, and a test keeps it true.
//
//go:embed answers.json
var answersJSON []byte

// An answerShape lists a report's facts, and the columns of each of its tables, each as "name kind".
type answerShape struct {
	Facts  []string            `json:"facts,omitempty"`
	Tables map[string][]string `json:"tables,omitempty"`
}

// receiptShape is the key of the shape that the answers to all writes share.
const receiptShape = "receipt"

var answerShapes = sync.OnceValue(func() (shapes map[string]answerShape) {
	if err := json.Unmarshal(answersJSON, &shapes); err != nil {
		panic(err) // it is part of the program
	}
	return shapes
})

// answerSchema returns the schema of an operation's report, with its facts and columns by name.
func (a *api) answerSchema(op *huma.Operation) *huma.Schema {
	name := strings.TrimPrefix(op.OperationID, "index-")
	if isWrite(op) {
		name = receiptShape
	}
	shape, known := answerShapes()[name]
	if !known {
		return a.reportSchema()
	}
	own := &huma.Schema{Type: huma.TypeObject, Properties: cellSchemas(shape.Facts), Description: "A fact, table or column that does not apply is left out, or null."}
	for _, table := range slices.Sorted(maps.Keys(shape.Tables)) {
		var order []string
		for _, column := range shape.Tables[table] {
			order = append(order, column[:strings.LastIndexByte(column, ' ')])
		}
		own.Properties[table] = &huma.Schema{
			Type: huma.TypeArray, Description: "In CSV and xlsx: " + strings.Join(order, ", "),
			Items: &huma.Schema{Type: huma.TypeObject, Properties: cellSchemas(shape.Tables[table])},
		}
	}
	return &huma.Schema{AllOf: []*huma.Schema{a.reportSchema(), own}}
}

func cellSchemas(cells []string) map[string]*huma.Schema {
	schemas := map[string]*huma.Schema{}
	for _, cell := range cells {
		cut := strings.LastIndexByte(cell, ' ')
		schema := &huma.Schema{Type: huma.TypeString, Nullable: true}
		switch kind := cell[cut+1:]; kind {
		case "integer":
			schema.Type = huma.TypeInteger
		case "date", "decimal":
			schema.Format = kind
		}
		schemas[cell[:cut]] = schema
	}
	return schemas
}

func isWrite(op *huma.Operation) bool {
	return slices.ContainsFunc(op.Parameters, func(p *huma.Param) bool { return p.Name == keyHeader })
}

// answerHeaders returns those that an operation's report comes with.
func answerHeaders(op *huma.Operation) map[string]*huma.Param {
	described := func(description, kind string) *huma.Param {
		return &huma.Param{Description: description, Schema: &huma.Schema{Type: kind}}
	}
	takes := func(name string) bool {
		return slices.ContainsFunc(op.Parameters, func(p *huma.Param) bool { return p.Name == name })
	}
	headers := map[string]*huma.Param{}
	switch {
	case isWrite(op):
		headers[positionHeader] = described("The log's position after the write; absent from a dry run", huma.TypeInteger)
		headers[replayedHeader] = described("true if the "+keyHeader+" was known, so that nothing more was recorded", huma.TypeBoolean)
	case takes("known_at"):
		headers[positionHeader] = described("The position of the log at which the answer is known", huma.TypeInteger)
	}
	if takes("limit") {
		headers["Link"] = described("The next page, if there is one", huma.TypeString)
	}
	return headers
}
