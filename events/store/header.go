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

// Format is the version of the stored format that a ledger, an export or a pack starts in. A batch is
// in a later one only if its events need that: see [Header.Format].
const Format = 1

// newestFormat is the last that this version reads.
const newestFormat = 2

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

	laterFormat uint8 // zero in format 1
}

// Format returns the version of the stored format that a program must know to read the batch.
func (h Header) Format() int { return max(Format, int(h.laterFormat)) }

func (h *Header) setFormat(version int) {
	if version > Format {
		h.laterFormat = uint8(version)
	}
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
func (h Header) text() string { return string(h.appendText(make([]byte, 0, 512))) }

func (h Header) appendText(b []byte) []byte {
	for _, n := range [...]int64{int64(h.Format()), h.First, h.Count, h.Write} {
		b = append(strconv.AppendInt(b, n, 10), '\t')
	}
	var id [ulid.EncodedSize]byte
	_ = h.ID.MarshalTextTo(id[:]) // fails only for another size
	b = h.Recorded.AppendFormat(append(append(b, id[:]...), '\t'), time.RFC3339Nano)
	for _, field := range [...]string{h.Actor, h.Source, h.SourceHash, h.Request, string(h.Type), h.Date.String()} {
		b = append(append(b, '\t'), field...)
	}
	return hex.AppendEncode(append(b, '\t'), h.BodyHash[:])
}

// parseHeader accepts what text writes, and no other spelling.
func parseHeader(text string) (Header, error) {
	var f [headerFields]string
	count := 0
	for field := range strings.SplitSeq(text, "\t") {
		if count < headerFields {
			f[count] = field
		}
		count++
	}
	version, err := strconv.ParseInt(f[0], 10, 64)
	if err == nil && version > newestFormat {
		return Header{}, newerFormat(version)
	}
	if count != headerFields {
		return Header{}, fmt.Errorf("its header does not have %d fields", headerFields)
	}
	// A field that fails to parse is written back differently, so one comparison finds every fault.
	h := Header{Actor: f[6], Source: f[7], SourceHash: f[8], Request: f[9], Type: events.Type(f[10])}
	h.setFormat(int(version))
	h.First, _ = strconv.ParseInt(f[1], 10, 64)
	h.Count, _ = strconv.ParseInt(f[2], 10, 64)
	h.Write, _ = strconv.ParseInt(f[3], 10, 64)
	h.ID, _ = ulid.ParseStrict(f[4])
	recorded, _ := time.Parse(time.RFC3339Nano, f[5])
	h.Recorded = recorded.UTC()
	if f[11] != "" {
		h.Date, _ = events.ParseDate(f[11])
	}
	if len(f[12]) == hex.EncodedLen(len(h.BodyHash)) {
		_, _ = hex.Decode(h.BodyHash[:], []byte(f[12]))
	}
	if string(h.appendText(make([]byte, 0, 512))) != text {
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
	return fmt.Errorf("it is in format %d, and this version reads only up to format %d; use a newer indexledger", version, newestFormat)
}

// newerMark refuses a database or an export that is marked with a later format as a whole. This version
// marks only batches so.
func newerMark(version int64) error {
	return fmt.Errorf("it is in format %d as a whole, which this version cannot read; use a newer indexledger", version)
}

// check says whether a header makes sense by itself.
func (h Header) check() error {
	switch {
	case h.First < 1 || h.Count < 1 || h.Count > maxBodyBytes || h.Last() < h.First || h.Write < 1 || h.Write > h.First:
		return errors.New("its header has impossible positions")
	case h.Format() < h.Type.Format():
		return fmt.Errorf("its header says format %d, which has no events of type %s", h.Format(), h.Type)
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
	if !t.Daily() {
		if _, err := events.New(t); err != nil {
			return err
		}
	} else if day == 0 {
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
