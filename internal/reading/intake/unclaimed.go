package intake

import (
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// checkUnclaimed refuses a column that nothing reads if its name is ruined, or is like that of a column that
// the table lacks.
func (p *plan) checkUnclaimed(ctx context.Context, unclaimed []binding) (faults []commands.Fault, err error) {
	for _, b := range unclaimed {
		var cause string
		if ruined := table.CheckRuined(b.heading); ruined != nil {
			cause = fmt.Sprintf("%v; if the column does not matter, say %s", ruined, flag("ignore", b.heading))
		} else if c, ok := p.missingLike(b.heading); ok && !slices.Contains(boardNames(), squash(b.heading)) {
			cause = fmt.Sprintf("looks like %s, which the table lacks; if it is, say %s, and if not, %s",
				c.field, flag("map", c.field.String()+"="+b.heading), flag("ignore", b.heading))
		} else if c, ok := p.rivalOf(b.heading); ok && !p.startAlike(ctx, b.at, p.columns[c.field].at) {
			cause = fmt.Sprintf("could be the %s, as could %.40q; say which with %s or %s", c.field, p.columns[c.field].heading,
				flag("map", c.field.String()+"="+b.heading), flag("map", c.field.String()+"="+p.columns[c.field].heading))
		} else {
			continue
		}
		filled, err := hasValues(ctx, p.sheet, b.at)
		if err != nil {
			return nil, err
		} else if filled {
			faults = append(faults, commands.Fault{Source: p.source, Row: p.sheet.Header.Number, Column: b.heading, Cause: cause})
		}
	}
	return faults, nil
}

// startAlike reports whether two columns have the same first cell, as copies of one another do.
func (p *plan) startAlike(ctx context.Context, a, b int) bool {
	first := p.sheet.FirstRow(ctx)
	return first.Cell(a).Text == first.Cell(b).Text
}

func hasValues(ctx context.Context, sheet *table.Sheet, column int) (bool, error) {
	cell, err := sheet.Find(ctx, column, func(c table.Cell) bool { return !isPlaceholder(c.Text) })
	return cell.Text != "", err
}
