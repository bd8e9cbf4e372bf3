package digest

import (
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// CheckBatch reads every event of a batch of any type, whose first position is given, and returns the first fault.
func CheckBatch(of events.Type, date events.Date, first int64, body string) error {
	e, err := events.New(of)
	for position := first; body != "" && err == nil; position++ {
		var line string
		line, body, _ = strings.Cut(body, "\n")
		if err = events.Decode(e, date, line); err == nil && e.Day() < date {
			err = fmt.Errorf("it holds from %s, before its batch's date", e.Day()) // replays rely on that date
		}
		if err != nil {
			err = fmt.Errorf("event %d: %w", position, err)
		}
	}
	return err
}

// OfBatch is [CheckBatch], and returns the stored form of the batch's digest too. Only trades have one.
func OfBatch(of events.Type, date events.Date, first int64, body string) ([]byte, error) {
	if of != events.TypeTrade {
		return nil, CheckBatch(of, date, first, body)
	}
	d, err := Of(date, body, nil)
	if err != nil {
		return nil, err
	}
	return d.Bytes(), nil
}
