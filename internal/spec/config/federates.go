package config

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

type federateInfo struct {
	*Federate
	index int
	keys  record
	// kind is "blocks", "model", "command" or "external", or "" after a mistake.
	kind  string
	ports catalogue[*port]

	sizeInDoubt bool
}

func (f *federateInfo) isBlockModel() bool { return f.kind == "blocks" || f.kind == "model" }

func (l *loader) readFederates(section pair) {
	total := 0
	for i, declared := range l.federates.declarations(l.reporter, section.value, "federates", maxFederates) {
		l.checkToken(declared.key, "a federate")
		f := &federateInfo{Federate: &Federate{Name: declared.key.text}, index: i}
		f.keys = l.record(declared.key, declared.value, "federate "+declared.key.String(), federateKeys)
		l.readKind(f)
		l.readReplicas(f)
		if total <= maxFederates && total+f.MaxReplicas > maxFederates {
			l.fail(declared.key, fmt.Sprintf("there are more federates than the limit of %d, counting every replica that may join", maxFederates), "")
		}
		total += f.MaxReplicas
		l.federates.add(f.Name, f)
		l.out.Federates = append(l.out.Federates, f.Federate)
	}
	if total == 0 && !l.federates.unreadable {
		l.fail(section.key, "there are no federates", "declare at least one")
		l.federates.unreadable = true
	}
	for _, f := range l.federates.all {
		base, replica, indexed := splitReplica(f.Name)
		if other := l.federates.byName[base]; indexed && other != nil && other.Replicated && replica < other.MaxReplicas {
			l.fail(f.keys.owner, fmt.Sprintf("%s is also the name of a replica of %s", quote(f.Name), quote(base)), "rename one of them")
		}
	}
}

func (l *loader) readKind(f *federateInfo) {
	if external, ok := l.boolean(f.keys.get("external"), "external"); ok && !external {
		delete(f.keys.fields, "external")
	}
	switch f.kind = f.keys.oneOf("blocks", "model", "command", "external"); f.kind {
	case "":
		return
	case "command":
		f.Command = l.command(f.keys.get("command"))
	case "external":
		f.External = true
	}
	if f.kind != "blocks" {
		f.keys.forbid("resources", `belongs beside "blocks"`)
	}
	if f.isBlockModel() {
		f.keys.forbid("lookahead", "on a federate is only for a command or an external one")
	}
	f.Lookahead, _ = l.ticks(f.keys.get("lookahead"), "lookahead")
}

func (l *loader) command(n *node) (arguments []string) {
	if len(n.items) == 0 || n.items[0].kind == scalar && n.items[0].text == "" {
		l.fail(n, "command must be a list of a program and its arguments", "write it as in [python3, shop.py]")
		return nil
	}
	for _, item := range n.items {
		argument, _ := l.text(item, "an argument")
		arguments = append(arguments, argument)
	}
	return arguments
}

func (l *loader) readReplicas(f *federateInfo) {
	replicas, most := f.keys.get("replicas"), f.keys.get("max_replicas")
	f.Replicated = replicas != nil || most != nil
	f.Replicas = int(l.integer(replicas, "replicas", 1, maxFederates, 0))
	f.MaxReplicas = int(l.integer(most, "max_replicas", int64(max(f.Replicas, 1)), maxFederates, 0))
	f.sizeInDoubt = f.keys.broken || replicas != nil && f.Replicas == 0 || most != nil && f.MaxReplicas == 0
	f.Replicas = max(f.Replicas, 1)
	f.MaxReplicas = max(f.MaxReplicas, f.Replicas)
	if f.sizeInDoubt {
		return
	}
	if f.Replicated && ets.ValidToken(f.Name) && !ets.ValidToken(f.MemberName(f.MaxReplicas-1)) {
		l.fail(f.keys.owner, fmt.Sprintf("the names of the replicas are longer than the limit of %d characters", maxNameLength), "shorten the name")
	}
	l.readJoins(f)
}

func (l *loader) readJoins(f *federateInfo) {
	type join struct {
		pair
		index int
		time  ets.Time
	}
	var joins []join
	pairs, _ := l.entries(f.keys.get("joins_at"), "joins_at")
	for _, p := range pairs {
		index := int(l.integer(p.key, "a replica's index", 0, maxFederates, -1))
		if time, ok := l.ticks(p.value, "a joining time"); ok && index >= 0 {
			joins = append(joins, join{p, index, time})
		}
	}
	if len(joins) < len(pairs) {
		return
	}
	slices.SortStableFunc(joins, func(a, b join) int { return cmp.Compare(a.index, b.index) })
	for i, j := range joins {
		switch {
		case j.index < f.Replicas:
			l.fail(j.key, fmt.Sprintf("replica %d starts with the run", j.index), fmt.Sprintf("the first that can join later is %d", f.Replicas))
		case j.index >= f.MaxReplicas:
			l.fail(j.key, fmt.Sprintf("there is no replica %d", j.index), fmt.Sprintf("set max_replicas to at least %d", j.index+1))
		case j.index != f.Replicas+i:
			l.fail(j.key, fmt.Sprintf("replica %d is out of turn: the next to join is %d", j.index, f.Replicas+i), "list the indices without a gap")
		case i > 0 && j.time < joins[i-1].time:
			l.fail(j.value, fmt.Sprintf("replica %d cannot join before replica %d", j.index, j.index-1), "replicas join in index order")
		default:
			f.JoinsAt = append(f.JoinsAt, j.time)
			continue
		}
		return
	}
}

// readModels reads the block models, last because they refer to all the rest.
func (l *loader) readModels() {
	wanted := map[string]bool{}
	for _, name := range l.options.OnlyModels {
		if base, _, indexed := splitReplica(name); indexed && l.federates.byName[name] == nil {
			name = base
		}
		wanted[name] = true
	}
	folder := filepath.Dir(l.out.Path)
	for _, f := range l.federates.all {
		read := l.options.OnlyModels == nil || wanted[f.Name]
		switch {
		case f.kind == "blocks":
			if model := l.readModel(f, f.keys, folder, read); read {
				f.Model = model
			}
		case f.kind == "model" && read:
			l.readModelFile(f, folder)
		case f.kind == "model":
			l.text(f.keys.get("model"), "model")
		}
	}
}

func (l *loader) readModelFile(f *federateInfo, folder string) {
	path, ok := l.locate(folder, f.keys.get("model"), "model")
	if !ok {
		return
	}
	root, seen := l.modelFiles[path]
	if !seen {
		text, err := textfile.Read(path, maxFileBytes, "")
		root = l.document(path, text, err)
		l.modelFiles[path] = root
	}
	if root == nil {
		return
	}
	for _, o := range l.modelOverrides[f.Name] {
		root = l.replace(root, o.path, o.value)
	}
	if !l.withinLimits(root, f.keys.get("model")) {
		return
	}
	file := l.record(root, without(root, forEditors), "a model file", modelKeys)
	if file.need("blocks", "{Done: {type: sink}}") != nil {
		f.Model = l.readModel(f, file, filepath.Dir(path), true)
	}
}
