package fom

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	// XML allows a full stop too, but in HLA it separates the classes of a path.
	illegal = regexp.MustCompile(`[^A-Za-z0-9_-]`)
	// XML refuses these first characters, and HLA keeps these names for itself.
	reserved = regexp.MustCompile(`(?i)^([0-9-]|hla|na$)`)
)

// identify returns a legal and distinct name for each thing. The first
// to want a name keeps it, and the rest get a number that nobody wants.
func identify[T any](things []T, wanted func(T) string) []string {
	names := make([]string, len(things))
	owner := map[string]int{}
	for i, thing := range things {
		if names[i] = illegal.ReplaceAllString(wanted(thing), "_"); reserved.MatchString(names[i]) {
			names[i] = "_" + names[i]
		}
		if _, taken := owner[names[i]]; !taken {
			owner[names[i]] = i
		}
	}
	for i, name := range names {
		for n := 2; owner[names[i]] != i; n++ {
			names[i] = name + "_" + strconv.Itoa(n)
			if _, taken := owner[names[i]]; !taken {
				owner[names[i]] = i
			}
		}
	}
	return names
}

func capitalised(name string) string { return strings.ToUpper(name[:1]) + name[1:] }
