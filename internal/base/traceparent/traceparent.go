// Package traceparent reads the W3C header that names a span.
package traceparent

import (
	"encoding/hex"
	"strings"
)

// Header is its name in a NATS message, where case matters.
const Header = "traceparent"

// Length is that of version 00, the only one that there is.
const Length = 55

// Parse returns the IDs in a header. Sampled is also false if it is malformed.
func Parse(text string) (trace [16]byte, span [8]byte, sampled bool) {
	if len(text) != Length || text[:3] != "00-" || text[35] != '-' || text[52] != '-' || strings.ContainsAny(text, "ABCDEF") {
		return trace, span, false
	}
	var flags [1]byte
	wellFormed := decode(trace[:], text[3:35]) && decode(span[:], text[36:52]) && decode(flags[:], text[53:])
	return trace, span, wellFormed && flags[0]&1 == 1 && trace != [16]byte{} && span != [8]byte{}
}

func decode(into []byte, text string) bool {
	_, err := hex.Decode(into, []byte(text))
	return err == nil
}

// IfSampled returns a header that names a sampled span, and "" for any other text.
func IfSampled(text string) string {
	if len(text) != Length {
		return "" // the usual case, so it is kept cheap
	}
	if _, _, sampled := Parse(text); !sampled {
		return ""
	}
	return text
}
