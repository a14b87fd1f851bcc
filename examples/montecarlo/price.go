package main

// Prices are the estimated values of the three options.
type Prices struct{ european, asian, knockOut Estimate }

func (p *Prices) add(payoffs Payoffs) {
	p.european.add(payoffs.european)
	p.asian.add(payoffs.asian)
	p.knockOut.add(payoffs.knockOut)
}

// price values the options by their mean payoffs over a number of paths.
func price(m Market, c Contract, paths int) Prices {
	var prices Prices
	//par:task
	for i := range paths {
		payoffs := simulate(m, c, uint64(i))
		prices.add(payoffs)
	}
	return prices
}
