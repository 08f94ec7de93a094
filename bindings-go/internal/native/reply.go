package native

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// Reply is what a [Call] gives, in the bytes of the core's Reply::to_bytes. Each method reads the next
// value, and moves past it.
type Reply []byte

// Uint64 reads a number.
func (r *Reply) Uint64() uint64 {
	number := binary.BigEndian.Uint64(*r)
	*r = (*r)[8:]
	return number
}

// Int reads a count or an index.
func (r *Reply) Int() int { return int(r.Uint64()) }

// Flag reads true or false.
func (r *Reply) Flag() bool { return r.Uint64() != 0 }

// Fraction reads a weight or a share.
func (r *Reply) Fraction() float64 { return math.Float64frombits(r.Uint64()) }

// Text reads a text. A missing address or zone is "". The text shares the reply's memory, which
// each back end makes anew and nothing writes to.
func (r *Reply) Text() string {
	end := 4 + binary.BigEndian.Uint32(*r)
	text := unsafe.String(unsafe.SliceData((*r)[4:end]), end-4)
	*r = (*r)[end:]
	return text
}

// Texts reads all that is left as texts. It gives nil if nothing is left.
func (r *Reply) Texts() (texts []string) {
	for len(*r) > 0 {
		texts = append(texts, r.Text())
	}
	return texts
}

// Words reads all that is left as 32-bit words.
func (r *Reply) Words() []int {
	words := make([]int, len(*r)/4)
	for i := range words {
		words[i] = int(binary.BigEndian.Uint32((*r)[4*i:]))
	}
	*r = nil
	return words
}
