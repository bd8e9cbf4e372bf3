// Package spreadsheet holds what every writer of workbooks must do alike.
package spreadsheet

import "time"

// Serial returns what a time's own clock shows as a spreadsheet's count of days, since spreadsheets know no zones.
//
// A count of days cannot hold most times exactly, and LibreOffice cuts off what is left below a second: 11:30:00
// would be shown as 11:29:59 whenever the nearest count falls short. So a time of day is put a few microseconds
// late, which is more than the 15 digits of a saved number can take away, and less than anyone can see.
func Serial(t time.Time) float64 {
	const serialOf1970, millisPerDay, margin = 25569, 24 * 60 * 60 * 1000, 0.02 // the margin is in milliseconds
	_, offset := t.Zone()
	millis := t.UnixMilli() + int64(offset)*1000
	if millis%millisPerDay == 0 {
		return float64(serialOf1970 + millis/millisPerDay)
	}
	return serialOf1970 + (float64(millis)+margin)/millisPerDay
}
