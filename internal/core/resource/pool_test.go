package resource

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func ask(p *Pool[string], name string, priority float64, shares ...Share) *Claim[string] {
	claim := &Claim[string]{Owner: name, Priority: priority, Shares: shares}
	p.Ask(0, claim)
	return claim
}

func awarded(p *Pool[string]) (claims []*Claim[string]) {
	for claim := p.Award(0); claim != nil; claim = p.Award(0) {
		claims = append(claims, claim)
	}
	return claims
}

func expect(t *testing.T, p *Pool[string], want string) {
	t.Helper()
	var names []string
	for _, claim := range awarded(p) {
		names = append(names, claim.Owner)
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("%q were awarded, want %q", got, want)
	}
}

func TestTheLowestPriorityGoesFirstAndNoHolderIsPreempted(t *testing.T) {
	p := NewPool[string]([]int{4}, 0)
	holder := ask(p, "holder", 9, Share{0, 4})
	expect(t, p, "holder")
	for i, priority := range []float64{1, 0, -0.5, 0, 1} {
		ask(p, "abcde"[i:i+1], priority, Share{0, 1})
		expect(t, p, "")
	}
	p.Release(0, holder)
	expect(t, p, "c b d a")
}

func TestOnlyAClaimThatIsAheadPassesOneThatWaits(t *testing.T) {
	p := NewPool[string]([]int{3, 1}, 0)
	ask(p, "holder", 0, Share{1, 1})
	expect(t, p, "holder")
	both := ask(p, "both", 0, Share{0, 1}, Share{1, 1})
	ask(p, "equal", 0, Share{0, 1})
	ask(p, "idle", 1, Share{0, 1})
	expect(t, p, "")
	ask(p, "urgent", -1, Share{0, 1})
	expect(t, p, "urgent")
	p.Release(0, both)
	expect(t, p, "equal idle")
}

func TestAbandonedClaimsDoNotPileUpBehindAnUrgentOne(t *testing.T) {
	p := NewPool[string]([]int{1}, 0)
	holder := ask(p, "holder", 0, Share{0, 1})
	expect(t, p, "holder")
	ask(p, "urgent", -1, Share{0, 1})
	for range 1000 {
		p.Release(0, ask(p, "impatient", 1, Share{0, 1}))
		expect(t, p, "")
	}
	if kept := p.resources[0].line.Len(); kept > 2 {
		t.Errorf("the line keeps %d claims, of which 1 waits", kept)
	}
	p.Release(0, holder)
	expect(t, p, "urgent")
}

// byTheRule returns the claims to award, from all that are open in order of age, and the load that results.
func byTheRule(open []*Claim[string], capacities []int) (due []*Claim[string], used, waiting [3]int) {
	take := func(claim *Claim[string]) {
		for _, share := range claim.Shares {
			used[share.Resource] += share.Units
		}
	}
	var line []*Claim[string]
	for _, claim := range open {
		if claim.Held {
			take(claim)
		} else {
			line = append(line, claim)
		}
	}
	slices.SortStableFunc(line, func(a, b *Claim[string]) int { return cmp.Compare(a.Priority, b.Priority) })
	for _, claim := range line {
		if !slices.ContainsFunc(claim.Shares, func(s Share) bool {
			return waiting[s.Resource] > 0 || used[s.Resource]+s.Units > capacities[s.Resource]
		}) {
			take(claim)
			due = append(due, claim)
			continue
		}
		for _, share := range claim.Shares {
			waiting[share.Resource]++
		}
	}
	return due, used, waiting
}

func TestRandomClaimsFollowTheRule(t *testing.T) {
	capacities := []int{1, 2, 4}
	for seed := range uint64(200) {
		random, p := rand.New(rand.NewPCG(seed, 0)), NewPool[string](capacities, 0)
		var open []*Claim[string]
		for step := range 200 {
			for range 1 + random.IntN(3) {
				if len(open) > 0 && random.IntN(2) == 0 {
					i := random.IntN(len(open))
					p.Release(0, open[i])
					open = slices.Delete(open, i, i+1)
					continue
				}
				var shares []Share
				for _, index := range random.Perm(3)[:1+random.IntN(2)] {
					shares = append(shares, Share{index, 1 + random.IntN(capacities[index])})
				}
				open = append(open, ask(p, "", float64(random.IntN(3)-1), shares...))
			}
			due, used, waiting := byTheRule(open, capacities)
			if !slices.Equal(awarded(p), due) {
				t.Fatalf("seed %d, step %d: the awards are not the rule's", seed, step)
			}
			for i := range capacities {
				if u, w := p.Load(i); u != used[i] || w != waiting[i] {
					t.Fatalf("seed %d, step %d: resource %d has %d used and %d waiting, want %d and %d", seed, step, i, u, w, used[i], waiting[i])
				}
			}
		}
	}
}
