package traceparent

import (
	"strings"
	"testing"
)

func TestOnlyAWellFormedAndSampledHeaderIsKept(t *testing.T) {
	const good = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
	if trace, span, sampled := Parse(good); !sampled || trace[0] != 0x0a || trace[15] != 0x9c || span[0] != 0xb7 || span[7] != 0x31 {
		t.Errorf("got %x, %x, %v", trace, span, sampled)
	}
	if IfSampled(good) != good || IfSampled(good[:53]+"03") == "" {
		t.Error("a good header is dropped")
	}
	for _, bad := range []string{
		"", "-", good[1:], good + "-", good[:53] + "00", good[:53] + "\r\n", "ff" + good[2:], strings.ToUpper(good), strings.ReplaceAll(good, "-b", "+b"),
		strings.ReplaceAll(good, "c", "g"), "00-" + strings.Repeat("0", 32) + good[35:], good[:36] + strings.Repeat("0", 16) + "-01",
	} {
		if IfSampled(bad) != "" {
			t.Errorf("%q is kept", bad)
		}
	}
}
