package rulebook_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/internal/base/rulebook"
)

func TestTheAgenciesScalesMatchNotchForNotch(t *testing.T) {
	for want, ratings := range map[int][]string{
		0: {"AAA", "Aaa"}, 9: {"BBB-", "Baa3", "BBB\u2212"}, 14: {"B", "B2", "b/b"}, 15: {"B-", "B3"}, 16: {"CCC+/C", "Caa1"},
	} {
		for _, rating := range ratings {
			notch, known := rulebook.Notch(rating)
			assert.True(t, known, rating)
			assert.Equal(t, want, notch, rating)
		}
	}
	for _, text := range []string{"", "B4", "withdrawn"} {
		_, known := rulebook.Notch(text)
		assert.False(t, known, text)
	}
}
