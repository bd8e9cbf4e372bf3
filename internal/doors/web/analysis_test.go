package web_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAReaderMaySimulateAndNothingIsWritten(t *testing.T) {
	r := newRig(t)
	before := r.position()
	answer := r.do("reader", "GET /api/v1/indices/SUM/simulate?set=base_value%3D100&set=level_places%3D3&format=csv", "")
	assert.Contains(t, answer.text, "\n2024-03-04,1016.00,101.600,-9000.00,")
	assert.Equal(t, before, r.position())

	r.expect(http.StatusBadRequest, "reader", "GET /api/v1/indices/SUM/simulate?set=cap%3D15", "")
	assert.Contains(t, r.do("reader", "GET /api/v1/indices/SUM/contributions", "").text, `"points"`)
	assert.Contains(t, r.do("reader", "GET /api/v1/indices/SUM/statistics?format=csv", "").text, ",1000.00,1016.00,+1.60,")
}
