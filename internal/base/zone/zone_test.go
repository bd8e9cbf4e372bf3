package zone_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/zone"
)

func TestAlmatyWentBackAnHourInMarch2024(t *testing.T) {
	for _, name := range []string{"Asia/Almaty", "posix/Asia/Almaty"} {
		almaty, err := zone.Load(name)
		require.NoError(t, err)
		assert.Equal(t, "12:00", time.Date(2024, 2, 29, 6, 0, 0, 0, time.UTC).In(almaty).Format("15:04"))
		assert.Equal(t, "11:00", time.Date(2024, 3, 1, 6, 0, 0, 0, time.UTC).In(almaty).Format("15:04"))
	}
}

func TestWhatDependsOnTheHostIsNoZone(t *testing.T) {
	for _, name := range []string{"", "Local", "localtime", "posixrules", "right/UTC", "Asia", "asia/almaty", "../etc/localtime"} {
		_, err := zone.Load(name)
		assert.ErrorContains(t, err, "is not a time zone", name)
	}
}
