package hla

import (
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// tagPrefix starts the tag of an entity, which has what its record lacks: "tandem:CREATED" or "tandem:CREATED:TRACE".
const tagPrefix = "tandem:"

func tagOf(entity *ets.Entity) []byte {
	tag := strconv.AppendInt([]byte(tagPrefix), int64(entity.Created), 10)
	if entity.Trace != "" {
		tag = append(append(tag, ':'), entity.Trace...)
	}
	return tag
}

// readTag gives an entity its age and trace, if the tag is one of ours and is sound.
func readTag(tag []byte, entity *ets.Entity) (isOurs, ok bool) {
	text, isOurs := strings.CutPrefix(string(tag), tagPrefix)
	number, trace, _ := strings.Cut(text, ":")
	created, err := strconv.ParseInt(number, 10, 64)
	if ok = isOurs && err == nil && ets.Time(created) >= -ets.MaxTime && len(trace) <= traceparent.Length; ok {
		entity.Created, entity.Trace = ets.Time(created), trace
	}
	return isOurs, ok
}
