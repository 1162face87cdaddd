package hla

import (
	"maps"
	"slices"
)

var ListenWithPatience = listen

// Served returns the names of the services.
func Served() []string {
	return slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Keys(connectionServices)), slices.Collect(maps.Keys(federateServices)))))
}
