package main

// A Demand is a flow of real (P) and reactive (Q) power.
type Demand struct{ P, Q float64 }

func (d *Demand) add(other *Demand) {
	d.P += other.P
	d.Q += other.Q
}

// A Price is the charge for a unit of real (P) and of reactive (Q) power.
type Price struct{ P, Q float64 }

// A Line is a stretch of cable at unit voltage. Its losses grow with the
// square of the flow that it delivers.
type Line struct{ resistance, reactance float64 }

// addLosses turns the demand at the far end into that at the near end.
func (l Line) addLosses(d *Demand) {
	squared := d.P*d.P + d.Q*d.Q
	d.P += l.resistance * squared
	d.Q += l.reactance * squared
}

// markUp returns the price at the far end: that at the near end, plus the cost
// of the losses that one more unit would cause. The flow is last round's.
func (l Line) markUp(price Price, flow *Demand) Price {
	rate := 2 * (price.P*l.resistance + price.Q*l.reactance)
	return Price{price.P + rate*flow.P, price.Q + rate*flow.Q}
}

// A Feeder connects a chain of laterals to the root.
type Feeder struct {
	demand   *Demand
	line     Line
	laterals *Lateral
}

// A Lateral supplies a chain of branches, and the laterals after it.
type Lateral struct {
	demand   *Demand
	line     Line
	branches *Branch
	next     *Lateral
}

// A Branch supplies some customers, and the branches after it.
type Branch struct {
	demand *Demand
	line   Line
	leaves []*Leaf
	next   *Branch
}

// update passes a price down the feeder and gathers the resulting demand.
func (f *Feeder) update(price Price) {
	f.laterals.update(f.line.markUp(price, f.demand))
	*f.demand = *f.laterals.demand
	f.line.addLosses(f.demand)
}

func (l *Lateral) update(price Price) {
	price = l.line.markUp(price, l.demand)
	l.branches.update(price)
	*l.demand = *l.branches.demand
	if l.next != nil {
		l.next.update(price)
		l.demand.add(l.next.demand)
	}
	l.line.addLosses(l.demand)
}

func (b *Branch) update(price Price) {
	price = b.line.markUp(price, b.demand)
	*b.demand = Demand{}
	for _, leaf := range b.leaves {
		leaf.optimize(price)
		b.demand.add(leaf.demand)
	}
	if b.next != nil {
		b.next.update(price)
		b.demand.add(b.next.demand)
	}
	b.line.addLosses(b.demand)
}
