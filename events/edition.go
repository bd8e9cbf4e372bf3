package events

import "fmt"

// LatestEdition returns the newest edition of the calculation that this version knows. An edition is a
// set of corrections to the engine. A ledger names its own, so that no later program moves its figures
// unasked.
func LatestEdition() int { return 2 }

// An Upgrade moves the ledger to a later edition of the calculation. It holds for every market day, past
// ones too, and cannot be voided.
type Upgrade struct {
	Edition int
	Reason  string
	Minutes string // if the committee decided it
	Decided Date
}

func (e *Upgrade) fields(c *codec) {
	c.edition(&e.Edition, required)
	c.text("reason", &e.Reason, required)
	c.text("minutes", &e.Minutes, optional)
	c.date("decided", &e.Decided, optional)
}

func (c *codec) edition(value *int, r rule) {
	n := int64(*value)
	c.count("edition", &n, r)
	if n > int64(LatestEdition()) {
		c.fail("edition", fmt.Sprintf("%d is later than this version's, which is %d; use a newer indexledger", n, LatestEdition()))
	}
	if c.mode == decoding {
		*value = int(n)
	}
}
