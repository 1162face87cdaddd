package program

import (
	"fmt"
	"testing"
	"time"
)

func TestOnlyRecentOutputIsAReasonForAnExit(t *testing.T) {
	o := &output{held: true}
	if o.hasLastWords(time.Now()) {
		t.Error("silence counts")
	}
	before := time.Now()
	fmt.Fprint(o, "no licence")
	if soon, late := o.hasLastWords(before), o.hasLastWords(time.Now().Add(lastWords)); !soon || late {
		t.Errorf("a message counts at once: %v, and long after: %v", soon, late)
	}
}
