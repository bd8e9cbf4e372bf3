package feed

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

// An Update is what the log gained between two positions.
type Update struct {
	After  int64
	View   *projections.View // at the later position
	Ticks  []Tick            // of the latest day; index by index, in the order of their trades
	Levels []Level
}

// A Tick is an index's level just after a trade.
type Tick struct {
	Index   string `json:"index"`
	Time    string `json:"time"`
	TradeID string `json:"trade_id"`
	Symbol  string `json:"symbol"`
	Price   string `json:"price"`
	Level   string `json:"level"`
	Event   int64  `json:"event" doc:"The trade's position in the log"`
}

// A Level is an index's latest close, or what the close would be if the day ended now.
type Level struct {
	Index         string `json:"index"`
	Date          string `json:"date"`
	Level         string `json:"level"`
	Change        string `json:"change,omitempty"`
	ChangePercent string `json:"change_pct,omitempty"`
	Status        string `json:"status"`
	Failure       string `json:"failure,omitempty" doc:"Why the index gets no further than this date"`
}

func between(ctx context.Context, earlier, now *projections.View) (Update, error) {
	standings, err := now.Standings(ctx)
	if err != nil {
		return Update{}, err
	}
	u := Update{After: earlier.Position(), View: now}
	for _, s := range standings {
		if s.Latest.Date == 0 {
			continue
		}
		if u.Levels = append(u.Levels, levelOf(s)); s.Failure != nil {
			continue
		}
		ticks, err := now.TicksSince(ctx, earlier, s.Index)
		if err != nil && !hasNoTicks(err) {
			return Update{}, err
		}
		for _, t := range ticks {
			u.Ticks = append(u.Ticks, Tick{t.Index, t.Time.Format(time.RFC3339Nano), t.TradeID, t.Symbol, query.Maybe(t.Price), query.Figure(t.Level), t.Position})
		}
	}
	return u, nil
}

// hasNoTicks reports whether an error only says that an index has none, ever or on this day.
func hasNoTicks(err error) bool {
	_, incalculable := errors.AsType[*projections.IncalculableError](err)
	return incalculable || errors.Is(err, projections.ErrInvalid) || errors.Is(err, projections.ErrNotFound)
}

func levelOf(s projections.Standing) Level {
	signed := func(figure string, sign int) string {
		if sign > 0 {
			return "+" + figure
		}
		return figure
	}
	day := s.Latest
	l := Level{
		Index: s.Index, Date: day.Date.String(), Level: query.Figure(day.Level), Status: string(day.Status),
		Change:        signed(query.Maybe(day.Change), day.Change.Decimal.Sign()),
		ChangePercent: signed(query.Maybe(day.ChangePercent), day.ChangePercent.Decimal.Sign()),
	}
	if s.Failure != nil {
		l.Failure = s.Failure.Error()
	}
	return l
}

// A Notice is an update, or a part of a long one, as it is sent.
type Notice struct {
	Position int64   `json:"position" doc:"Everything up to this position has now been sent"`
	Ticks    []Tick  `json:"ticks"`
	Levels   []Level `json:"levels" doc:"Empty until the last part of an update"`
}

const ticksInNotice = 1000

// Notices returns the update for one index, or for all if none is named. Only the last notice moves
// the position on, so whoever resumes from a notice's position misses nothing.
func (u Update) Notices(index string) iter.Seq[Notice] {
	return func(yield func(Notice) bool) {
		ticks, levels := u.Ticks, u.Levels
		if index != "" {
			ticks = slices.DeleteFunc(slices.Clone(ticks), func(t Tick) bool { return t.Index != index })
			levels = slices.DeleteFunc(slices.Clone(levels), func(l Level) bool { return l.Index != index })
		}
		for ; len(ticks) > ticksInNotice; ticks = ticks[ticksInNotice:] {
			if !yield(Notice{u.After, ticks[:ticksInNotice], []Level{}}) {
				return
			}
		}
		yield(Notice{u.View.Position(), append([]Tick{}, ticks...), append([]Level{}, levels...)})
	}
}
