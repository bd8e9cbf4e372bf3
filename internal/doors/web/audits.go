package web

import (
	"cmp"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/projections"
)

func (a *api) addAudits() {
	a.add(&huma.Operation{
		Method: http.MethodGet, Path: "/verify", OperationID: "verify", Tags: []string{"Audit"},
		Summary: "Rehash the log, and recompute every published value from raw events",
	}, readers, a.verify)
	a.add(&huma.Operation{
		Method: http.MethodPost, Path: "/indices/{id}/reconcile", OperationID: "reconcile", Tags: []string{"Audit"},
		Summary: "Compare an index with a file of someone else's figures", Description: "It writes nothing.", RequestBody: uploadBody(),
		Parameters: append(readingParameters(), knownAt(),
			choice("measure", "what to compare (default: level)", "level", "total_return", "net_return", "yield", "divisor", "value"),
			parameter("tolerance", "the largest difference that passes, in points (default: 0)", query.Text)),
	}, readers, a.reconcile)
}

func (a *api) verify(c *call) error {
	ctx := c.r.Context()
	v, err := query.Verify(ctx, a.config.Ledger)
	if err != nil {
		return cmp.Or[error](ctx.Err(), problem(http.StatusConflict, "verification failed: %v", err))
	}
	return c.send("verification", query.Verification(v))
}

func (a *api) reconcile(c *call) error {
	index, measure := c.r.PathValue("id"), cmp.Or(c.params.Get("measure"), string(projections.Level))
	tolerance, err := events.ParseNumber(cmp.Or(c.params.Get("tolerance"), "0"))
	if err != nil || tolerance.Decimal().IsNegative() {
		return problem(http.StatusBadRequest, "tolerance must be a number of points, such as 0.05")
	}
	source, err := a.source(c)
	if err != nil {
		return err
	}
	if _, err := private.Of(source.View).ReferenceIndex(index); err != nil {
		return err
	}
	theirs, reading, err := c.figures(index, measure)
	if err != nil {
		return err
	}
	result, err := source.View.Reconcile(c.r.Context(), index, projections.Measure(measure), theirs, tolerance.Decimal())
	if err != nil {
		return err
	}
	r := query.Reconciliation(index, result)
	r.Facts = append(r.Facts, report.Fact{Name: "agrees", Value: map[bool]string{true: "yes", false: "no"}[result.Agrees()]})
	r.Notes = append(append(r.Notes, reading.Source+" was read as "+reading.How+"."), reading.Notes...)
	return c.send(index+"-reconciliation", r)
}

func (c *call) figures(index, measure string) (map[events.Date]decimal.Decimal, intake.Reading, error) {
	options, err := c.readingOptions()
	if err != nil {
		return nil, intake.Reading{}, err
	}
	var files upload
	defer files.close()
	if err := files.receive(c); err != nil {
		return nil, intake.Reading{}, err
	}
	if len(files.inputs) != 1 {
		return nil, intake.Reading{}, problem(http.StatusBadRequest, "send one file, not %d", len(files.inputs))
	}
	figures, reading, err := intake.Figures(c.r.Context(), files.inputs[0], measure, index, options)
	if err != nil {
		return nil, reading, problem(http.StatusUnprocessableEntity, "%v", err)
	}
	byDate := map[events.Date]decimal.Decimal{}
	for _, f := range figures {
		if earlier, twice := byDate[f.Date]; twice && !earlier.Equal(f.Value.Decimal()) {
			return nil, reading, problem(http.StatusUnprocessableEntity, "%s row %d: %s has %s here, and %s on an earlier row", reading.Source, f.Row, f.Date, f.Value, events.NumberOf(earlier))
		}
		byDate[f.Date] = f.Value.Decimal()
	}
	return byDate, reading, nil
}
