package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGrouped(t *testing.T) {
	for text, want := range map[string]string{
		"2661.71": "2661.71", "-12345.678901": "-12,345.678901", "+100000": "+100,000", "0.1234567": "0.1234567",
		"(1190050 + 2) / 447100.02 on 2024-04-30": "(1,190,050 + 2) / 447,100.02 on 2024-04-30",
	} {
		assert.Equal(t, want, Grouped(text))
	}
}

func TestAReadablePage(t *testing.T) {
	same := func(text string) func(int) string { return func(int) string { return text } }
	var page strings.Builder
	require.NoError(t, Write(&page, HTML, Report{
		Readable: true, Opening: []Passage{{"In <short>", []string{"A & B"}}},
		Tables: []Table{List("t", "", []int{1},
			Field[int]{Name: "largest_bp", Kind: Signed, Value: same("12345.00")},
			Field[int]{Name: "event", Kind: Integer, Value: same("12345")},
			Field[int]{Name: "empty", Value: same("")},
			Field[int]{Name: "hash", Value: same("abc"), Minor: true},
		)},
	}))
	assert.Contains(t, page.String(), "<h2>In &lt;short&gt;</h2>\n<p>A &amp; B</p>")
	assert.Contains(t, page.String(), `<tr><th class="figure">Largest, basis points</th><th class="figure">Event</th></tr>`)
	assert.Contains(t, page.String(), `<tr><td class="figure">+12,345.00</td><td class="figure">12345</td></tr>`)
}
