package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/oklog/ulid/v2"

	"github.com/indexledger/indexledger/events"
)

// Format is the version of the stored format that this package writes, and the newest that it reads.
const Format = 1

const (
	maxBodyBytes   = 16 << 20
	maxLabelBytes  = 1024
	maxHeaderBytes = 4*maxLabelBytes + 512
	headerFields   = 13
)

// A Header describes a batch: events of one type at consecutive positions. Headers compare with ==.
type Header struct {
	First, Count int64     // the log's first position is 1
	Write        int64     // the first position of the write that the batch belongs to
	ID           ulid.ULID // of the first event
	Recorded     time.Time // in UTC; the same for a whole write, and never before the previous batch's

	// Each of these is at most 1,024 bytes of UTF-8 text without control characters. Request is an
	// idempotency key, and usually empty.
	Actor, Source, SourceHash, Request string

	Type     events.Type
	Date     events.Date // the market date of a daily batch; otherwise its events' earliest day, which may be zero
	BodyHash [32]byte    // SHA-256 of the uncompressed body
}

// Last returns the position of the batch's last event.
func (h Header) Last() int64 { return h.First + h.Count - 1 }

// EventID returns the ULID of the batch's event at a position: the batch's own, plus the offset.
func (h Header) EventID(position int64) ulid.ULID {
	id := h.ID
	binary.BigEndian.PutUint64(id[8:], lowHalf(id)+uint64(position-h.First))
	return id
}

// PositionOf returns the position of the event with a ULID, if it is in this batch.
func (h Header) PositionOf(id ulid.ULID) (int64, bool) {
	offset := lowHalf(id) - lowHalf(h.ID)
	if [8]byte(id[:8]) != [8]byte(h.ID[:8]) || offset >= uint64(h.Count) {
		return 0, false
	}
	return h.First + int64(offset), true
}

func lowHalf(id ulid.ULID) uint64 { return binary.BigEndian.Uint64(id[8:]) }

// carryBit, in the ninth byte of a batch's ULID, is always clear, so that adding an offset never
// carries out of the low half.
const carryBit = 0x80

// text returns the header's one line, which is its leaf in the Merkle tree.
func (h Header) text() string {
	return strings.Join([]string{
		strconv.Itoa(Format),
		strconv.FormatInt(h.First, 10), strconv.FormatInt(h.Count, 10), strconv.FormatInt(h.Write, 10),
		h.ID.String(), h.Recorded.Format(time.RFC3339Nano),
		h.Actor, h.Source, h.SourceHash, h.Request,
		string(h.Type), h.Date.String(), hex.EncodeToString(h.BodyHash[:]),
	}, "\t")
}

// parseHeader accepts what text writes, and no other spelling.
func parseHeader(text string) (Header, error) {
	version, _, _ := strings.Cut(text, "\t")
	if n, err := strconv.ParseInt(version, 10, 64); err == nil && n > Format {
		return Header{}, newerFormat(n)
	}
	f := strings.SplitN(text, "\t", headerFields+1)
	if len(f) != headerFields {
		return Header{}, fmt.Errorf("its header does not have %d fields", headerFields)
	}
	// A field that fails to parse is written back differently, so one comparison finds every fault.
	h := Header{Actor: f[6], Source: f[7], SourceHash: f[8], Request: f[9], Type: events.Type(f[10])}
	h.First, _ = strconv.ParseInt(f[1], 10, 64)
	h.Count, _ = strconv.ParseInt(f[2], 10, 64)
	h.Write, _ = strconv.ParseInt(f[3], 10, 64)
	h.ID, _ = ulid.ParseStrict(f[4])
	recorded, _ := time.Parse(time.RFC3339Nano, f[5])
	h.Recorded = recorded.UTC()
	if f[11] != "" {
		h.Date, _ = events.ParseDate(f[11])
	}
	hash, _ := hex.DecodeString(f[12])
	copy(h.BodyHash[:], hash)
	if h.text() != text {
		return Header{}, errors.New("its header is not in canonical form")
	}
	return h, h.check()
}

// detached returns a header that does not keep its text alive. A live feed makes millions, and each
// shares what it can with the one before.
func (h Header) detached(previous *Header) Header {
	own := func(text, before string) string {
		if text == before {
			return before
		}
		return strings.Clone(text)
	}
	h.Actor, h.Source, h.SourceHash = own(h.Actor, previous.Actor), own(h.Source, previous.Source), own(h.SourceHash, previous.SourceHash)
	h.Request, h.Type = own(h.Request, previous.Request), events.Type(own(string(h.Type), string(previous.Type)))
	return h
}

func newerFormat(version int64) error {
	return fmt.Errorf("it is in format %d, and this version reads only up to format %d; use a newer indexledger", version, Format)
}

// check says whether a header makes sense by itself.
func (h Header) check() error {
	switch {
	case h.First < 1 || h.Count < 1 || h.Count > maxBodyBytes || h.Last() < h.First || h.Write < 1 || h.Write > h.First:
		return errors.New("its header has impossible positions")
	case h.ID[8]&carryBit != 0:
		return errors.New("its ULID leaves no room for its events")
	case h.Recorded.Unix() < 0 || h.Recorded.Year() > 9999:
		return fmt.Errorf("the recorded time %s is outside 1970 to 9999; check the clock", h.Recorded.Format(time.RFC3339))
	}
	return errors.Join(
		checkKind(h.Type, h.Date),
		checkLabel("actor", h.Actor), checkLabel("request key", h.Request),
		checkLabel("source", h.Source), checkLabel("source's hash", h.SourceHash),
	)
}

func checkKind(t events.Type, day events.Date) error {
	if _, err := events.New(t); err != nil {
		return err
	}
	if t.Daily() && day == 0 {
		return fmt.Errorf("a batch of type %s needs a market date", t)
	}
	return checkDate(day)
}

func checkDate(day events.Date) error {
	if day == 0 {
		return nil
	}
	_, err := events.NewDate(day.Time().Date())
	return err
}

func checkLabel(what, text string) error {
	switch {
	case len(text) > maxLabelBytes:
		return fmt.Errorf("the %s %.40q is longer than %d bytes; shorten it", what, text, maxLabelBytes)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("the %s %q has a control character, or is not UTF-8 text; rename it", what, text)
	}
	return nil
}

// checkBody says whether a body is the one that the header describes.
func (h Header) checkBody(body []byte) error {
	if sha256.Sum256(body) != h.BodyHash {
		return errors.New("its body does not match the hash in its header")
	}
	if n, ok := countLines(body); !ok || n != h.Count {
		return fmt.Errorf("its body has %d whole lines, and its header counts %d", n, h.Count)
	}
	return nil
}

// span names the batch's place and contents in a message.
func (h Header) span() string {
	kind := strings.TrimSpace(string(h.Type) + " " + h.Date.String())
	if h.Count == 1 {
		return fmt.Sprintf("position %d, %s", h.First, kind)
	}
	return fmt.Sprintf("positions %d to %d, %s", h.First, h.Last(), kind)
}
