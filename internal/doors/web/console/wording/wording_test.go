package wording_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/internal/doors/web/console/wording"
)

func TestMessage(t *testing.T) {
	for given, want := range map[string]string{
		"X moved by 12.00% on 2024-03-05; `alerts --date 2024-03-05` and `explain` show why.": "X moved by 12.00% on 2024-03-05; its day's page shows why.",
		"publishing again is a restatement, and needs a --reason":                             "publishing again is a restatement, and needs a reason",
		"say which with --date-order dmy":                                                     "say which with “Dates” dmy",
		"stay void; --correct --reason would record them again.":                              "stay void; a reason for correcting would record them again.",
		"a flag of the future: `indexledger frob --very-new`":                                 "a flag of the future: frob “Very new”",
		"trade a--b of 2024-03-05 is -5":                                                      "trade a--b of 2024-03-05 is -5",
	} {
		assert.Equal(t, want, wording.Message(given))
	}
}

func TestRound(t *testing.T) {
	for given, want := range map[string]string{
		"1234.5678901234567890":          "1234.57",
		"-99.1234567890123456 × 1010.25": "-99.1235 × 1010.25",
		"0.8333333333":                   "0.833333",
		"0.0000012345678":                "0.00000123457",
		"1.0000000000":                   "1.0000",
		"2360.123456":                    "2360.123456",
	} {
		assert.Equal(t, want, wording.Round(given))
	}
}
