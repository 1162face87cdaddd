package plan

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/config"
)

func shops(t *testing.T) *Plan {
	t.Helper()
	federation, err := config.Parse("test.yaml", []byte(`
time: {end: 9}
entities: {p: {}}
federates: {Depot: {external: true}, Yard: {external: true}, shop: {external: true, replicas: 4, max_replicas: 6}}
links: [{from: Depot.Out, to: Yard.In, entity: p, bounded: true}]
shared:
  resources: {crane: {capacity: 1, users: [Depot, Yard]}}
  variables: {price: {initial: 0, writers: [Depot], readers: [shop]}}`), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return New(federation)
}

func namesOf(group Group) string {
	var names []string
	for _, node := range group {
		names = append(names, node.Name)
	}
	return strings.Join(names, " ")
}

func TestListsOfFederates(t *testing.T) {
	p := shops(t)
	for _, c := range []struct{ list, members, formatted string }{
		{"Yard, Depot", "Depot Yard", "Depot,Yard"},
		{"shop", "shop-0 shop-1 shop-2 shop-3", "shop"},
		{"shop-1..2,shop-2,Yard", "Yard shop-1 shop-2", "Yard,shop-1..2"},
		{"shop-0..shop-3", "shop-0 shop-1 shop-2 shop-3", "shop"},
		{"shop-3..5,shop-0", "shop-0 shop-3 shop-4 shop-5", "shop-0,shop-3..5"},
	} {
		group, err := p.ParseGroup(c.list)
		if err != nil || namesOf(group) != c.members || p.FormatGroup(group) != c.formatted {
			t.Errorf("%q gives %q, written %q, and %v", c.list, namesOf(group), p.FormatGroup(group), err)
		}
	}
	for list, want := range map[string]string{
		"Depot,": "a federate's name is missing", "Yrad": "did you mean Yard", "shop-2..1": "is no range", "Depot..3": "is no range",
		"shop-0..6": "the last replica is shop-5", "shop-0-2": "a range is written shop-0..2",
	} {
		if _, err := p.ParseGroup(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", list, err, want)
		}
	}
}

func TestAGroupHasWhatOnlyItsFederatesUse(t *testing.T) {
	p := shops(t)
	for _, c := range []struct {
		list   string
		closed bool
		want   string
	}{
		{"Depot,Yard", false, "@arbiter-0"},
		{"Depot,shop", false, ""},
		{"Depot,shop", true, "@variable-price"},
		{"Depot,shop-0..2", true, ""},
	} {
		federates, _ := p.ParseGroup(c.list)
		if got := namesOf(p.WithShared(federates, c.closed)[len(federates):]); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
	if federates, _ := p.ParseGroup("shop-2..5"); p.GroupFlags(p.Place(federates)) != "--group shop-4 --group shop-5 --group shop-2..3" {
		t.Errorf("those that join late are not alone: %s", p.GroupFlags(p.Place(federates)))
	}
}
