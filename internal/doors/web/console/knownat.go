package console

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/projections"
)

// knownAt is the parameter that takes the console back to a moment of the log.
const knownAt = "known_at"

// travel sets the visit's view to the moment that its address names.
func (v *visit) travel() error {
	moment := v.Field(knownAt)
	if moment == "" {
		return nil
	}
	then, err := v.source().KnownAt(v.ctx, moment)
	if err == nil {
		v.view, v.Past = then.View, true
	}
	return err
}

// Known returns the last event that the page knows of.
func (v *visit) Known() projections.Provenance { return v.view.Provenance(v.view.Position()) }

// Unseen returns how many events were recorded since.
func (v *visit) Unseen() int64 { return v.latest.Position() - v.view.Position() }

// Parameters returns those of the page's address, apart from the moment.
func (v *visit) Parameters() url.Values {
	values := v.r.URL.Query()
	values.Del(knownAt)
	return values
}

// Present returns the address of this page as it is now.
func (v *visit) Present() string { return address(v.Path(), v.Parameters()) }

// A moment is a choice for the control: the end of a write.
type moment struct{ Position, Text string }

// Moments returns the latest writes, the newest first. Of a run of daily data only the last is
// offered, or a feed would crowd out every decision.
func (v *visit) Moments() ([]moment, error) {
	log := v.Ledger.Log()
	if log == nil {
		return nil, nil
	}
	headers, err := log.Headers(v.ctx)
	const most = 12
	var moments []moment
	for i, h := range slices.Backward(headers) {
		if len(moments) == most {
			break
		}
		later := headers[min(i+1, len(headers)-1)]
		if h.Last() > v.latest.Position() || later != h && (later.Write == h.Write || later.Type.Daily() && h.Type.Daily()) {
			continue
		}
		p := v.latest.Provenance(h.Last())
		moments = append(moments, moment{strconv.FormatInt(p.Position, 10), fmt.Sprintf("%s, %s by %s", stamp(p.Recorded), p.Type, p.Actor)})
	}
	return moments, err
}
