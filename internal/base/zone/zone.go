// Package zone loads time zones from the program's own copy of the IANA database, and from nowhere else.
//
// [time.LoadLocation] prefers the host's files, even with time/tzdata linked in. Those differ between
// machines (Kazakhstan's clocks changed in 2024), and a trade's market date and its tick must not.
package zone

import (
	"archive/zip"
	_ "embed"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"time"
)

// database is release 2025c of the IANA's data, which is in the public domain, compiled as in Go's
// lib/time/zoneinfo.zip. To update it, copy that file from a newer Go.
//
//go:embed zoneinfo.zip
var database string

var (
	files  = sync.OnceValues(func() (*zip.Reader, error) { return zip.NewReader(strings.NewReader(database), int64(len(database))) })
	loaded sync.Map // of *time.Location, by name
)

// Load returns the zone with an IANA name, such as Asia/Almaty. Names that mean something else on each
// machine, such as Local and localtime, are not zones.
func Load(name string) (*time.Location, error) {
	// Many hosts have a second copy of each zone under posix/, and a ledger may have recorded that name.
	file := strings.TrimPrefix(name, "posix/")
	if file == "UTC" {
		return time.UTC, nil
	}
	if zone, ok := loaded.Load(name); ok {
		return zone.(*time.Location), nil
	}
	archive, err := files()
	if err != nil {
		return nil, err
	}
	data, err := fs.ReadFile(archive, file)
	if err != nil {
		return nil, fmt.Errorf("%.40q is not a time zone; write one such as Asia/Almaty", name)
	}
	zone, err := time.LoadLocationFromTZData(name, data)
	if err == nil {
		loaded.Store(name, zone)
	}
	return zone, err
}
