package report

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPeopleSeeTheEndsOfALongTable(t *testing.T) {
	table := List("moves", "What moves", []int{1, 2, 3, 4, 5, 6, 7}, Field[int]{Name: "day", Kind: Integer, Value: strconv.Itoa})
	table.Ends = 2
	r := Report{Tables: []Table{table}}
	assert.Equal(t, "What moves: the first 2 rows and the last 2, with 3 more between them day ─── 1 2 6 7", strings.Join(strings.Fields(written(t, Terminal, r)), " "))
	assert.Equal(t, "day\n1\n2\n3\n4\n5\n6\n7\n", written(t, CSV, r))
}
