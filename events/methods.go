package events

// The methods by which each struct is an [Event].

func (*Market) Type() Type        { return TypeMarket }
func (*Index) Type() Type         { return TypeIndex }
func (*Security) Type() Type      { return TypeSecurity }
func (*Shares) Type() Type        { return TypeShares }
func (*Register) Type() Type      { return TypeRegister }
func (*Action) Type() Type        { return TypeAction }
func (*Bond) Type() Type          { return TypeBond }
func (*Fact) Type() Type          { return TypeFact }
func (*Rate) Type() Type          { return TypeRate }
func (*Calendar) Type() Type      { return TypeCalendar }
func (*Trade) Type() Type         { return TypeTrade }
func (*Order) Type() Type         { return TypeOrder }
func (*Price) Type() Type         { return TypePrice }
func (*Basket) Type() Type        { return TypeBasket }
func (*Exclusion) Type() Type     { return TypeExclusion }
func (*Reinstatement) Type() Type { return TypeReinstatement }
func (*Adjustment) Type() Type    { return TypeAdjustment }
func (*Decision) Type() Type      { return TypeDecision }
func (*Publication) Type() Type   { return TypePublication }
func (*Correction) Type() Type    { return TypeCorrection }
func (*Proposal) Type() Type      { return TypeProposal }
func (*Verdict) Type() Type       { return TypeVerdict }
func (*Token) Type() Type         { return TypeToken }
func (*Revocation) Type() Type    { return TypeRevocation }
func (*Upgrade) Type() Type       { return TypeUpgrade }
func (*Rulebook) Type() Type      { return TypeRulebook }

func (*Market) Day() Date          { return 0 }
func (e *Index) Day() Date         { return e.Effective }
func (e *Security) Day() Date      { return e.Date }
func (e *Shares) Day() Date        { return e.Date }
func (e *Register) Day() Date      { return e.Date }
func (e *Action) Day() Date        { return e.Date }
func (e *Bond) Day() Date          { return e.Date }
func (e *Fact) Day() Date          { return e.Date }
func (e *Rate) Day() Date          { return e.Date }
func (e *Calendar) Day() Date      { return e.Date }
func (e *Trade) Day() Date         { return e.Date }
func (e *Order) Day() Date         { return e.Date }
func (e *Price) Day() Date         { return e.Date }
func (e *Basket) Day() Date        { return e.Date }
func (e *Exclusion) Day() Date     { return e.Date }
func (e *Reinstatement) Day() Date { return e.Date }
func (e *Adjustment) Day() Date    { return e.Date }
func (e *Decision) Day() Date      { return e.Date }
func (e *Publication) Day() Date   { return e.Date }
func (e *Correction) Day() Date    { return e.Date }
func (*Proposal) Day() Date        { return 0 }
func (*Verdict) Day() Date         { return 0 }
func (*Token) Day() Date           { return 0 }
func (*Revocation) Day() Date      { return 0 }
func (*Upgrade) Day() Date         { return 0 }
func (e *Rulebook) Day() Date      { return e.Effective }

func (*Policy) Type() Type          { return TypePolicy }
func (*Preview) Type() Type         { return TypePreview }
func (*Acknowledgement) Type() Type { return TypeAcknowledgement }

func (*Policy) Day() Date            { return 0 }
func (*Preview) Day() Date           { return 0 }
func (e *Acknowledgement) Day() Date { return e.Date }

func (*Revision) Type() Type { return TypeRevision }
func (*Lot) Type() Type      { return TypeLot }
func (*Layout) Type() Type   { return TypeLayout }

func (e *Revision) Day() Date { return e.Date }
func (e *Lot) Day() Date      { return e.Date }
func (*Layout) Day() Date     { return 0 }
