package svr

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// The paper's constants.
const (
	populationSize = 20
	elites         = 2
	crossoverRate  = 0.6
	mutationRate   = 0.4
	mutationReach  = 0.5
	maxRounds      = 200
)

// Constants that the paper leaves open.
const (
	firstInertia, lastInertia = 0.9, 0.4
	acceleration              = 2
	maxVelocity               = 0.2
	// The search ends after patience generations or swarm steps in a row that gain less than minRoundGain.
	minRoundGain = 1e-3
	patience     = 6
)

// genes holds C, ε and σ, each as a share of its range.
type genes [3]float64

// decode applies the paper's ranges, but keeps σ positive.
func (g genes) decode() hyperparameters {
	return hyperparameters{c: 10 + 990*g[0], epsilon: 10 * g[1], sigma: 0.5 + 24.5*g[2]}
}

type scored struct {
	genes genes
	cost  float64
}

// individual is both a chromosome and a particle.
type individual struct {
	scored
	velocity genes
	best     scored
}

type population struct {
	members []individual
	best    scored
	costOf  func(hyperparameters) float64
	known   map[genes]float64
	chaos   logisticMap
	random  *rand.Rand
}

// search returns the hyperparameters with the lowest cost that it finds.
func (t Tuner) search(ctx context.Context, costOf func(hyperparameters) float64) hyperparameters {
	p := &population{
		best: scored{cost: math.Inf(1)}, costOf: costOf, known: map[genes]float64{},
		chaos: 0.37, random: rand.New(rand.NewPCG(1, 2)),
	}
	for range populationSize {
		member := individual{best: scored{cost: math.Inf(1)}}
		p.move(&member, genes{p.chaos.next(), p.chaos.next(), p.chaos.next()})
		p.members = append(p.members, member)
	}
	for round, stalled := 0, 0; round < maxRounds && stalled < patience && ctx.Err() == nil; round++ {
		before := p.best.cost
		if t != swarm {
			p.breed()
			stalled++
		}
		if t != genetic {
			p.moveSwarm(firstInertia - (firstInertia-lastInertia)*float64(round)/maxRounds)
			stalled++
		}
		if p.best.cost < before*(1-minRoundGain) {
			stalled = 0
		}
	}
	return p.best.genes.decode()
}

// move puts member at g, within the ranges, and scores it there.
func (p *population) move(member *individual, g genes) {
	for i, v := range g {
		g[i] = min(max(v, 0), 1)
	}
	cost, ok := p.known[g]
	if !ok {
		cost = p.costOf(g.decode())
		p.known[g] = cost
	}
	member.scored = scored{g, cost}
	if cost < member.best.cost {
		member.best = member.scored
	}
	if cost < p.best.cost {
		p.best = member.scored
	}
}

// breed is one generation of the chaotic genetic algorithm.
func (p *population) breed() {
	slices.SortStableFunc(p.members, func(a, b individual) int { return cmp.Compare(a.cost, b.cost) })
	next := slices.Clone(p.members[:elites])
	for len(next) < populationSize {
		pair := [2]individual{p.selectParent(), p.selectParent()}
		if p.random.Float64() < crossoverRate {
			for i := 1 + p.random.IntN(len(genes{})-1); i < len(genes{}); i++ {
				pair[0].genes[i], pair[1].genes[i] = pair[1].genes[i], pair[0].genes[i]
			}
		}
		for _, child := range pair {
			p.move(&child, p.mutate(child.genes))
			next = append(next, child)
		}
	}
	p.members = next
}

// selectParent is roulette-wheel selection among the sorted members. Costs differ by only a few percent, so each
// member's chance is in proportion to how much better it is than the worst.
func (p *population) selectParent() individual {
	worst, total := p.members[len(p.members)-1].cost, 0.0
	for _, member := range p.members {
		total += worst - member.cost
	}
	ball := total * p.random.Float64()
	for _, member := range p.members {
		if ball -= worst - member.cost; ball < 0 {
			return member
		}
	}
	return p.members[0]
}

func (p *population) mutate(g genes) genes {
	if p.random.Float64() < mutationRate {
		for i := range g {
			g[i] += mutationReach * (2*p.chaos.next() - 1)
		}
	}
	return g
}

// moveSwarm is one step of the particle swarm: each member is drawn to its own best place and to the swarm's.
func (p *population) moveSwarm(inertia float64) {
	for m := range p.members {
		member := &p.members[m]
		g := member.genes
		for i := range g {
			pull := p.random.Float64()*(member.best.genes[i]-g[i]) + p.random.Float64()*(p.best.genes[i]-g[i])
			member.velocity[i] = min(max(inertia*member.velocity[i]+acceleration*pull, -maxVelocity), maxVelocity)
			g[i] += member.velocity[i]
		}
		p.move(member, g)
	}
}

// logisticMap is the chaotic sequence x' = 4x(1-x).
type logisticMap float64

func (x *logisticMap) next() float64 {
	// From a multiple of a quarter, the sequence would settle on a fixed point.
	if quarters := float64(4 * *x); quarters == math.Trunc(quarters) {
		*x = logisticMap(math.Mod(float64(*x)+0.01, 1))
	}
	*x *= 4 * (1 - *x)
	return float64(*x)
}
