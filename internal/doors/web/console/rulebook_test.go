package console_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/private"
)

func TestAMemberProposesANewTextOfARulebook(t *testing.T) {
	s := smallSite(t)
	chair := s.as(t, "chair")
	shown := chair.get("/rulebooks/kase")
	assert.Contains(t, shown.text(), "issuer_capitalisation at least 25 billion")
	file := chair.get("/rulebooks/kase/file").body
	propose := func(threshold string) page {
		return chair.post("/rulebooks/kase", shown.form(
			"file", strings.Replace(file, "25 billion", threshold, 1), "effective", "2025-04-10", "reason", "Higher", "minutes", "No. 3"))
	}

	assert.Regexp(t, `row \d+, needs: "30 bilion" is not a number`, propose("30 bilion").text())
	require.Empty(t, s.Now().ReferenceData().Proposals())

	assert.Contains(t, propose("30 billion").text(), `"issuer_capitalisation at least 30 billion", in place of "issuer_capitalisation at least 25 billion"`)
	assert.Len(t, s.Now().ReferenceData().Proposals(), 1)
	assert.Len(t, private.Of(s.Now().ReferenceData()).Rulebooks().Versions("kase"), 1, "a proposal changes nothing")
}
