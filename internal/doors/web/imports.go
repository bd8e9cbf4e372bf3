package web

import (
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

const (
	feedPath       = root + "/feed"
	maxTradesBytes = 16 << 20
)

// A trade describes what [feed.Read] reads.
type trade struct {
	TradeID  string `json:"trade_id" doc:"Unique within the day and symbol"`
	Time     string `json:"time" doc:"ISO 8601; without an offset it is market time" example:"2024-06-28T11:30:00+05:00"`
	Symbol   string `json:"symbol"`
	Price    string `json:"price" doc:"A JSON number is also taken, digit for digit" example:"1250.50"`
	Quantity string `json:"quantity" example:"100"`
	Method   string `json:"method,omitempty" enum:"continuous,opening_auction,closing_auction,block,negotiated,placement,repo"`
	Buyer    string `json:"buyer,omitempty"`
	Seller   string `json:"seller,omitempty"`
	Status   string `json:"status,omitempty" enum:"new,cancelled,corrected" doc:"A cancellation needs no price or quantity. It and a correction have the id and the day of their trade, and may come before it"`
	Version  int64  `json:"version,omitempty" minimum:"1" doc:"Of a correction, if a trade has several: the highest counts"`
}

type committed struct {
	Position int64 `json:"position" doc:"The log has the trades by this position"`
}

func (a *api) addImports() {
	files := writing("/import", "import", "Record", "Record files of market data, all or nothing",
		append(readingParameters(), choice("as", "read every file as this kind", intake.Kinds()...),
			parameter("settlement", "the trading days in which a trade settles, to turn record dates into ex-dates", query.Text),
			parameter("layout", "read with this saved layout, or none (default: the one saved for the file's columns)", query.Text),
			parameter("save_layout", "save this way of reading under a name", query.Text),
			parameter("correct", "a reason: rows may then replace recorded ones, which is a proposal, and bring back voided ones", query.Text))...)
	files.Description = "Rows that the ledger already has are skipped. Decisions of the committee are refused or, under the two-person policy, proposed."
	files.RequestBody = uploadBody()
	a.add(files, operators, a.importFiles)

	one := schemaOf[trade](a)
	body := &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		"application/json": {Schema: &huma.Schema{OneOf: []*huma.Schema{one, {Type: huma.TypeArray, Items: one}}}},
	}}
	trades := writing("/trades", "record-trades", "Record", "Record trades, all or nothing, with a receipt")
	trades.RequestBody = body
	a.add(trades, operators, a.importTrades)

	a.add(&huma.Operation{
		Method: http.MethodPost, Path: "/feed", OperationID: "feed", Tags: []string{"Record"}, Summary: "Send trades as they happen",
		Description: "Requests that come together share one write, and each is answered once it is committed. Sending a trade again is harmless.",
		RequestBody: body, Responses: answer("The trades are durable", "application/json", schemaOf[committed](a)),
	}, operators, a.feedTrades)
}

func (a *api) importFiles(c *call) error {
	options, err := c.readingOptions()
	if err != nil {
		return err
	}
	var files upload
	defer files.close()
	if err := files.receive(c); err != nil {
		return err
	}
	var rows commands.Intake
	defer rows.Close()
	readings, err := intake.Read(c.r.Context(), files.inputs, options, &rows)
	if err != nil {
		return err
	}
	if reason := c.params.Get("correct"); reason != "" {
		return a.do(c, commands.CorrectImport{Rows: &rows, Reason: reason}, files.manifest, readings...)
	}
	return a.do(c, commands.Import{Rows: &rows, FactsOnly: true}, files.manifest, readings...)
}

func (a *api) importTrades(c *call) error {
	body, err := c.body(maxTradesBytes)
	if err != nil {
		return err
	}
	trades, err := feed.Read(body, c.view.ReferenceData().Zone())
	if err != nil {
		return err
	}
	offered := make([]commands.Row, len(trades))
	for i := range trades {
		offered[i] = commands.Row{Number: i + 1, Event: trades[i]}
	}
	var rows commands.Intake
	defer rows.Close()
	if err := rows.Add("request", offered); err != nil {
		return err
	}
	return a.do(c, commands.Import{Rows: &rows, FactsOnly: true}, body)
}

func (a *api) feedTrades(c *call) error {
	body, err := c.body(feed.MaxMessage)
	if err != nil {
		return err
	}
	position, err := a.feed.Send(c.r.Context(), c.actor, body)
	if err != nil {
		return err
	}
	return c.writeJSON(committed{position})
}
