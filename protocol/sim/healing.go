package sim

func (w *world) startHealing(*node) {}

func (w *world) noteHealed(*node) {}

func (w *world) greet(*end) {}

func (w *world) evict(*end) {}

func (e *end) healed() bool { return e.node.healed>>e.link&1 != 0 }
