package aggregate

// AmendableParameters returns the names of the parameters that an amendment may change, as market.toml has them.
func (privateMarket) AmendableParameters() []string {
	var names []string
	for _, p := range parameters {
		if p.role != base {
			names = append(names, p.name)
		}
	}
	return names
}
