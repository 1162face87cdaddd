package config

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

type federateInfo struct {
	*Federate
	index int
	keys  yamlfile.Record
	// kind is "blocks", "model", "command", "jaamsim" or "external", or "" after a mistake.
	kind  string
	ports yamlfile.Catalogue[*blockmodel.Port]
	// senders holds, for each exit, the replicas at which it has a link.
	senders map[string]memberSet

	sizeInDoubt bool
}

func (f *federateInfo) isBlockModel() bool { return f.kind == "blocks" || f.kind == "model" }

func (l *loader) readFederates(section yamlfile.Pair) {
	total := 0
	for i, declared := range l.federates.Declarations(l.Reporter, section.Value, "federates", maxFederates) {
		l.CheckToken(declared.Key, "a federate")
		f := &federateInfo{Federate: &Federate{Name: declared.Key.Text}, index: i, senders: map[string]memberSet{}}
		f.keys = l.Record(declared.Key, declared.Value, "federate "+declared.Key.String(), federateKeys)
		l.readKind(f)
		l.readReplicas(f)
		l.readSyncPoints(f)
		if total <= maxFederates && total+f.MaxReplicas > maxFederates {
			l.Fail(declared.Key, fmt.Sprintf("there are more federates than the limit of %d, counting every replica that may join", maxFederates), "")
		}
		total += f.MaxReplicas
		l.federates.Add(f.Name, f)
		l.out.Federates = append(l.out.Federates, f.Federate)
	}
	if total == 0 && !l.federates.Unreadable {
		l.Fail(section.Key, "there are no federates", "declare at least one")
		l.federates.Unreadable = true
	}
	for _, f := range l.federates.All {
		base, replica, indexed := splitReplica(f.Name)
		if other := l.federates.ByName[base]; indexed && other != nil && other.Replicated && replica < other.MaxReplicas {
			l.Fail(f.keys.Owner, fmt.Sprintf("%s is also the name of a replica of %s", yamlfile.Quote(f.Name), yamlfile.Quote(base)), "rename one of them")
		}
	}
}

func (l *loader) readKind(f *federateInfo) {
	if external, ok := l.Boolean(f.keys.Get("external"), "external"); ok && !external {
		delete(f.keys.Fields, "external")
	}
	switch f.kind = f.keys.OneOf("blocks", "model", "command", "jaamsim", "external"); f.kind {
	case "":
		return
	case "command":
		f.Command = l.command(f.keys.Get("command"))
	case "jaamsim":
		file, _ := l.Text(f.keys.Get("jaamsim"), "jaamsim")
		gui, _ := l.Boolean(f.keys.Get("gui"), "gui")
		f.Command = jaamSimCommand(file, gui)
	case "external":
		f.External = true
	}
	if f.kind != "jaamsim" {
		f.keys.Forbid("gui", `belongs beside "jaamsim"`)
	}
	if f.kind != "blocks" {
		f.keys.Forbid("resources", `belongs beside "blocks"`)
	}
	if f.isBlockModel() {
		f.keys.Forbid("lookahead", "on a federate is only for a command or an external one")
	}
	f.Lookahead, _ = l.Ticks(f.keys.Get("lookahead"), "lookahead")
}

// likePath matches a drive, a leading dot or an extension. Other arguments, such as a script's text, may well mean their escapes.
var likePath = regexp.MustCompile(`^(--?[\w-]+=)?([A-Za-z]:|\.)|\.[A-Za-z]\w{0,3}$`)

func (l *loader) command(n *yamlfile.Node) (arguments []string) {
	if len(n.Items) == 0 || n.Items[0].Kind == yamlfile.Scalar && n.Items[0].Text == "" {
		l.Fail(n, "command must be a list of a program and its arguments", "write it as in [python3, shop.py]")
		return nil
	}
	for i, item := range n.Items {
		argument, _ := l.Text(item, "an argument")
		if i == 0 || likePath.MatchString(argument) {
			l.WarnOfEscape(item)
		}
		arguments = append(arguments, argument)
	}
	return arguments
}

func (l *loader) readReplicas(f *federateInfo) {
	replicas, most := f.keys.Get("replicas"), f.keys.Get("max_replicas")
	f.Replicated = replicas != nil || most != nil
	f.Replicas = int(l.Integer(replicas, "replicas", 1, maxFederates, 0))
	f.MaxReplicas = int(l.Integer(most, "max_replicas", int64(max(f.Replicas, 1)), maxFederates, 0))
	f.sizeInDoubt = f.keys.Broken || replicas != nil && f.Replicas == 0 || most != nil && f.MaxReplicas == 0
	f.Replicas = max(f.Replicas, 1)
	f.MaxReplicas = max(f.MaxReplicas, f.Replicas)
	if f.sizeInDoubt {
		return
	}
	if f.Replicated && ets.ValidToken(f.Name) && !ets.ValidToken(f.MemberName(f.MaxReplicas-1)) {
		l.Fail(f.keys.Owner, fmt.Sprintf("the names of the replicas are longer than the limit of %d characters", decode.MaxNameLength), "shorten the name")
	}
	l.readJoins(f)
}

func (l *loader) readJoins(f *federateInfo) {
	type join struct {
		yamlfile.Pair
		index int
		time  ets.Time
	}
	var joins []join
	pairs, _ := l.Entries(f.keys.Get("joins_at"), "joins_at")
	for _, p := range pairs {
		index := int(l.Integer(p.Key, "a replica's index", 0, maxFederates, -1))
		if time, ok := l.Ticks(p.Value, "a joining time"); ok && index >= 0 {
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
			l.Fail(j.Key, fmt.Sprintf("replica %d starts with the run", j.index), fmt.Sprintf("the first that can join later is %d", f.Replicas))
		case j.index >= f.MaxReplicas:
			l.Fail(j.Key, fmt.Sprintf("there is no replica %d", j.index), fmt.Sprintf("set max_replicas to at least %d", j.index+1))
		case j.index != f.Replicas+i:
			l.Fail(j.Key, fmt.Sprintf("replica %d is out of turn: the next to join is %d", j.index, f.Replicas+i), "list the indices without a gap")
		case i > 0 && j.time < joins[i-1].time:
			l.Fail(j.Value, fmt.Sprintf("replica %d cannot join before replica %d", j.index, j.index-1), "replicas join in index order")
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
		if base, _, indexed := splitReplica(name); indexed && l.federates.ByName[name] == nil {
			name = base
		}
		wanted[name] = true
	}
	folder, streams := filepath.Dir(l.out.Path), streamUsers{}
	for _, f := range l.federates.All {
		read := l.options.OnlyModels == nil || wanted[f.Name]
		switch {
		case f.kind == "blocks":
			if model := l.readModel(f, f.keys, folder, read); read {
				f.Model = model
			}
		case f.kind == "model" && read:
			l.readModelFile(f, folder)
		case f.kind == "model":
			l.Text(f.keys.Get("model"), "model")
		case f.kind == "jaamsim" && read:
			l.findJaamSimModel(f, folder, streams)
		}
	}
}

func (l *loader) readModelFile(f *federateInfo, folder string) {
	path, ok := l.Locate(folder, f.keys.Get("model"), "model")
	if !ok {
		return
	}
	root, seen := l.modelFiles[path]
	if !seen {
		root = l.ReadFile(path)
		l.modelFiles[path] = root
	}
	if root == nil {
		return
	}
	for _, o := range l.modelOverrides[f.Name] {
		root = l.Replace(root, o.Path[2:], o.Value)
	}
	if !l.WithinLimits(root, f.keys.Get("model")) {
		return
	}
	file := l.TopLevel(root, "a model file", modelKeys)
	if file.Need("blocks", "{Done: {type: sink}}") != nil {
		f.Model = l.readModel(f, file, filepath.Dir(path), true)
	}
}

func (l *loader) readModel(f *federateInfo, keys yamlfile.Record, folder string, readTables bool) *blockmodel.Model {
	return blockmodel.Read(l.Reader, keys, blockmodel.Federate{
		Name: f.Name, MaxReplicas: f.MaxReplicas, Ports: f.ports, PortsInDoubt: l.strayLink, Unlinked: f.unlinked,
		Folder: folder, ReadTables: readTables, Tables: l.tables,
	})
}
