package web_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestARulebookIsFetchedAndItsAmendmentProposed(t *testing.T) {
	r := newRig(t)
	r.expect(http.StatusNotFound, "reader", "GET /api/v1/rulebook.toml?rulebook=kaze", "")
	file := r.do("reader", "GET /api/v1/rulebook.toml?rulebook=kase", "").text
	require.Contains(t, file, `needs = "issuer_capitalisation at least 25 billion"`)

	request, err := json.Marshal(map[string]string{
		"file": strings.Replace(file, "25 billion", "30 billion", 1), "effective": "2025-04-10", "reason": "Higher", "minutes": "No. 3",
	})
	require.NoError(t, err)
	r.expect(http.StatusForbidden, "operator", "POST /api/v1/proposals/rulebook", string(request))
	assert.Contains(t, r.do("chair", "POST /api/v1/proposals/rulebook", string(request)).text, "at least 30 billion")
	assert.Len(t, r.ledger.Now().ReferenceData().Proposals(), 1)
	assert.Equal(t, file, r.do("reader", "GET /api/v1/rulebook.toml?rulebook=kase", "").text, "a proposal changes nothing")
}
