package feed

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	recorded, skipped, voided, refused, failures prometheus.Counter
	commits                                      prometheus.Histogram
}

func newMetrics(registry prometheus.Registerer, relay *Relay) metrics {
	with := promauto.With(registry)
	counter := func(name, help string) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: "indexledger_feed_" + name, Help: help})
	}
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "indexledger_log_position", Help: "The position of the last event."},
		func() float64 { return float64(relay.view().Position()) })
	return metrics{
		recorded: counter("trades_recorded_total", "Trades that the feed recorded."),
		skipped:  counter("trades_skipped_total", "Trades that the ledger already had."),
		voided:   counter("rows_still_void_total", "Trades and revisions that were sent again after a correction had voided them, and do not count."),
		refused:  counter("messages_refused_total", "Messages that were malformed, or that the ledger would not take."),
		failures: counter("batches_failed_total", "Batches that failed for a cause that may pass."),
		commits:  with.NewHistogram(prometheus.HistogramOpts{Name: "indexledger_feed_commit_seconds", Help: "The time to check and commit a batch."}),
	}
}
