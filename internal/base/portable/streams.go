package portable

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
)

// Stream is a random stream whose place can be saved.
type Stream struct {
	Rand   *rand.Rand // not embedded, as its normal and exponential draws are not portable
	source *rand.PCG
}

// NewStream returns the random numbers of the place with this full name.
func NewStream(seed int64, place string) Stream {
	key := sha256.Sum256(append(binary.BigEndian.AppendUint64(nil, uint64(seed)), place...))
	source := rand.NewPCG(binary.BigEndian.Uint64(key[:]), binary.BigEndian.Uint64(key[8:]))
	return Stream{rand.New(source), source}
}

// Code saves or restores the stream. The zero Stream takes no room.
func (s Stream) Code(c *snapshot.Codec) {
	if s.source != nil {
		c.Marshalled(s.source)
	}
}

// Streams are those that a model has opened, by its own names for them.
type Streams map[string]Stream

// Code saves or restores them all. One that is open already stays the same *rand.Rand.
func (all Streams) Code(c *snapshot.Codec) {
	snapshot.Map(c, all, func(name *string, s *Stream) {
		c.Text(name)
		if *s = all[*name]; s.source == nil {
			*s = NewStream(0, "")
		}
		s.Code(c)
	})
}
