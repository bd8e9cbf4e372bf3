package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/richardlehane/mscfb"
	"golang.org/x/text/encoding/charmap"
)

// The records of an .xls workbook that bear on its cells' values ([MS-XLS] 2.3).
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000A
	recordDate1904   = 0x0022
	recordFilePass   = 0x002F
	recordContinue   = 0x003C
	recordCodePage   = 0x0042
	recordUncalced   = 0x005E
	recordBoundSheet = 0x0085
	recordMulRk      = 0x00BD
	recordRString    = 0x00D6
	recordXF         = 0x00E0
	recordMergeCells = 0x00E5
	recordSST        = 0x00FC
	recordLabelSst   = 0x00FD
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordBoolErr    = 0x0205
	recordString     = 0x0207
	recordRK         = 0x027E
	recordFormat     = 0x041E
	recordBOF        = 0x0809
)

// An xlsReader reads a workbook of Excel 97 to 2003 (BIFF8) or of Excel 95 (BIFF5), in one pass.
type xlsReader struct {
	book     gridBook
	page     *charmap.Charmap // of the texts in BIFF5; nil if it is not known
	biff8    bool
	texts    []string
	custom   map[int]numberFormat
	formats  []numberFormat // by a cell's style
	sheetsAt map[int]*grid  // by the offset of their first records

	sheet    *grid // nil outside a worksheet
	depth    int   // a chart nests its records in its sheet's
	uncalced bool
	pending  *[2]int // the row and column of a formula whose text is in the next record
}

var errPassword = errors.New("the workbook has a password; save it without one")

func readXLS(data []byte, o Options) (*gridBook, error) {
	stream, err := workbookStream(data)
	if err != nil {
		return nil, err
	}
	return readBIFF(stream, o)
}

func readBIFF(stream []byte, o Options) (*gridBook, error) {
	x := &xlsReader{book: gridBook{format: "xls"}, page: codePage(o.Encoding), custom: map[int]numberFormat{}, sheetsAt: map[int]*grid{}}
	for at := 0; x.depth > 0 || len(x.sheetsAt) > 0 || at == 0; {
		id, r, next := nextRecord(stream, at)
		var err error
		if !r.short {
			err = x.read(id, r, at)
		}
		if err == nil && r.short {
			err = damaged(io.ErrUnexpectedEOF)
		}
		if err != nil {
			return nil, err
		}
		at = next
	}
	return &x.book, nil
}

// workbookStream takes the workbook out of its compound file.
func workbookStream(data []byte) (stream []byte, err error) {
	defer func() {
		if failure := recover(); failure != nil { // the library indexes by numbers that it reads from the file
			err = damaged(fmt.Errorf("%v", failure))
		}
	}()
	container, err := mscfb.New(bytes.NewReader(data))
	if err != nil {
		return nil, damaged(err)
	}
	for _, name := range []string{"Workbook", "Book", "EncryptedPackage"} {
		for _, entry := range container.File {
			switch {
			case !strings.EqualFold(entry.Name, name) || len(entry.Path) > 0:
				continue
			case name == "EncryptedPackage":
				return nil, errPassword
			case entry.Size < 0 || entry.Size > int64(len(data)):
				return nil, damaged(io.ErrUnexpectedEOF)
			}
			stream = make([]byte, entry.Size)
			if _, err := io.ReadFull(entry, stream); err != nil {
				return nil, damaged(err)
			}
			return stream, nil
		}
	}
	return nil, errors.New("this is an Office document, but not a workbook; save the table as .xlsx or CSV")
}

func (x *xlsReader) read(id uint16, r *xlsRecord, at int) error {
	switch {
	case id == recordBOF:
		if x.depth++; at == 0 {
			x.biff8 = r.uint16() == 0x0600
		} else if x.depth == 1 {
			x.sheet, x.uncalced = x.sheetsAt[at], false
			delete(x.sheetsAt, at)
		}
	case at == 0:
		return damaged(errors.New("it does not start as a workbook does"))
	case id == recordEOF:
		x.depth = max(0, x.depth-1)
	case x.depth != 1:
	case x.sheet != nil:
		return x.readCell(id, r)
	default:
		return x.readGlobal(id, r)
	}
	return nil
}

func (x *xlsReader) readGlobal(id uint16, r *xlsRecord) error {
	switch id {
	case recordFilePass:
		return errPassword
	case recordDate1904:
		x.book.from1904 = r.uint16() == 1
	case recordCodePage:
		if page := codePage(strconv.Itoa(r.uint16())); x.page == nil {
			x.page = page
		}
	case recordFormat:
		number := r.uint16()
		x.custom[number] = formatOfCode(x.text(r, x.biff8))
	case recordXF:
		r.skip(2) // the font
		number := r.uint16()
		format, ok := x.custom[number]
		if !ok {
			format = builtInFormat(number)
		}
		x.formats = append(x.formats, format)
	case recordBoundSheet:
		const worksheetType = 0
		at, state, kind := r.uint32(), r.uint8(), r.uint8()
		if name := x.text(r, false); kind == worksheetType {
			sheet, err := x.book.addSheet(name, state&3 != 0)
			x.sheetsAt[at] = sheet
			return err
		}
	case recordSST:
		return x.readTexts(r)
	}
	return nil
}

func (x *xlsReader) readTexts(r *xlsRecord) error {
	r.skip(4) // how often they are used
	size := 0
	for count := r.uint32(); count > 0 && !r.ended(); count-- {
		text := trim(x.text(r, true))
		if size += len(text) + stringBytes; size > maxStringsBytes {
			return errTooManyTexts
		}
		x.texts = append(x.texts, text)
	}
	return nil
}

func (x *xlsReader) readCell(id uint16, r *xlsRecord) error {
	switch id {
	case recordUncalced:
		x.uncalced = true
		return nil
	case recordMergeCells:
		return x.readMerges(r)
	case recordString:
		if place := x.pending; place != nil {
			x.pending = nil
			return x.sheet.set(place[0], place[1], Cell{Text: trim(x.text(r, true))})
		}
		return nil
	case recordLabelSst, recordLabel, recordRString, recordNumber, recordRK, recordMulRk, recordBoolErr, recordFormula:
	default:
		return nil
	}
	row, column, style := r.uint16()+1, r.uint16()+1, r.uint16()
	var cell Cell
	switch id {
	case recordLabelSst:
		i := r.uint32()
		if i >= len(x.texts) {
			return damaged(errors.New("a cell's text is missing"))
		}
		cell.Text = x.texts[i]
	case recordLabel, recordRString:
		cell.Text = trim(x.text(r, true))
	case recordNumber:
		cell = x.number(math.Float64frombits(r.uint64()), style)
	case recordRK:
		cell = x.number(rkValue(r.uint32()), style)
	case recordMulRk:
		// Each further cell has its style and its value, and the record ends with the last one's column.
		for cell = x.number(rkValue(r.uint32()), style); len(r.data) >= 8; column++ {
			if err := x.sheet.set(row, column, cell); err != nil {
				return err
			}
			style = r.uint16()
			cell = x.number(rkValue(r.uint32()), style)
		}
	case recordBoolErr:
		value := r.uint8()
		cell = truthOrError(value, r.uint8() == 1)
	case recordFormula:
		cell = x.formula(r, row, column, style)
	}
	return x.sheet.set(row, column, cell)
}

func (x *xlsReader) readMerges(r *xlsRecord) error {
	for count := r.uint16(); count > 0 && !r.short; count-- {
		top, bottom, column := r.uint16()+1, r.uint16()+1, r.uint16()+1
		r.skip(2) // the last column
		if err := x.sheet.mergeDown(top, bottom, column); err != nil {
			return err
		}
	}
	return nil
}

// formula returns a formula's stored value ([MS-XLS] 2.5.133).
func (x *xlsReader) formula(r *xlsRecord, row, column, style int) Cell {
	const calculateOnLoad = 2
	const textResult, truthResult, errorResult = 0, 1, 2
	bits := r.uint64()
	placeholder := r.uint16()&calculateOnLoad != 0 || x.uncalced
	switch kind := bits & 0xFF; {
	case bits == 0 && placeholder:
		return uncalculatedCell
	case bits>>48 != 0xFFFF:
		return x.number(math.Float64frombits(bits), style)
	case kind == textResult:
		x.pending = &[2]int{row, column}
	case kind == truthResult, kind == errorResult:
		return truthOrError(int(bits>>16&0xFF), kind == errorResult)
	case placeholder:
		return uncalculatedCell
	}
	return Cell{}
}

func (x *xlsReader) number(value float64, style int) Cell {
	format := plainFormat
	if style < len(x.formats) {
		format = x.formats[style]
	}
	return numberCell(value, format, x.book.from1904)
}

// rkValue unpacks a number from 30 bits and two flags ([MS-XLS] 2.5.217).
func rkValue(rk int) float64 {
	const hundredths, integer = 1, 2
	value := math.Float64frombits(uint64(rk&^3) << 32)
	if rk&integer != 0 {
		value = float64(int32(uint32(rk)) >> 2)
	}
	if rk&hundredths != 0 {
		value /= 100
	}
	return value
}

func truthOrError(value int, isError bool) Cell {
	const notAvailable = 0x2A
	switch {
	case !isError:
		return Cell{Text: strconv.FormatBool(value != 0)}
	case value == notAvailable:
		return errorCell("#N/A")
	}
	return errorCell("#VALUE!") // which of the others it is changes nothing
}

// text reads a string whose length takes two bytes, or one ([MS-XLS] 2.5.293).
func (x *xlsReader) text(r *xlsRecord, longCount bool) string {
	count := r.uint8()
	if longCount {
		count |= r.uint8() << 8
	}
	if !x.biff8 {
		return x.pagedText(r, count)
	}
	const wide, phonetic, rich = 1, 4, 8
	flags, trailing := r.uint8(), 0
	if flags&rich != 0 {
		trailing += 4 * r.uint16()
	}
	if flags&phonetic != 0 {
		trailing += r.uint32()
	}
	var units []uint16
	for ; count > 0 && !r.short; count-- {
		if len(r.data) == 0 { // a string that runs on into the next record says its width again
			flags = r.uint8()
		}
		unit := r.uint8()
		if flags&wide != 0 {
			unit |= r.uint8() << 8
		}
		units = append(units, uint16(unit))
	}
	r.skip(trailing)
	return string(utf16.Decode(units))
}

func (x *xlsReader) pagedText(r *xlsRecord, count int) string {
	var data []byte
	for ; count > 0 && !r.short; count-- {
		data = append(data, byte(r.uint8()))
	}
	if x.page == nil {
		return guessCodePage(data).decode(data)
	}
	text, _ := x.page.NewDecoder().Bytes(data) // a code page cannot fail
	return string(text)
}

// An xlsRecord reads one record and those that continue it. Past their end it gives zeros, and is short.
type xlsRecord struct {
	data      []byte
	continued []byte // the records that continue it, with their heads
	short     bool
}

const recordHeadBytes = 4

func nextRecord(stream []byte, at int) (id uint16, r *xlsRecord, next int) {
	end := func(at int) int {
		if at+recordHeadBytes > len(stream) {
			return len(stream) + 1
		}
		return at + recordHeadBytes + int(binary.LittleEndian.Uint16(stream[at+2:]))
	}
	first := end(at)
	for next = first; next+recordHeadBytes <= len(stream) && binary.LittleEndian.Uint16(stream[next:]) == recordContinue; {
		next = end(next)
	}
	if next > len(stream) {
		return 0, &xlsRecord{short: true}, next
	}
	return binary.LittleEndian.Uint16(stream[at:]), &xlsRecord{data: stream[at+recordHeadBytes : first], continued: stream[first:next]}, next
}

func (r *xlsRecord) ended() bool { return len(r.data) == 0 && len(r.continued) == 0 }

func (r *xlsRecord) uint8() int {
	for len(r.data) == 0 {
		if r.ended() {
			r.short = true
			return 0
		}
		end := recordHeadBytes + int(binary.LittleEndian.Uint16(r.continued[2:]))
		r.data, r.continued = r.continued[recordHeadBytes:end], r.continued[end:]
	}
	b := r.data[0]
	r.data = r.data[1:]
	return int(b)
}

func (r *xlsRecord) uint16() int    { return r.uint8() | r.uint8()<<8 }
func (r *xlsRecord) uint32() int    { return r.uint16() | r.uint16()<<16 }
func (r *xlsRecord) uint64() uint64 { return uint64(r.uint32()) | uint64(r.uint32())<<32 }

func (r *xlsRecord) skip(n int) {
	for ; n > 0 && !r.short; n-- {
		r.uint8()
	}
}
