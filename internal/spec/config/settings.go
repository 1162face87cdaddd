package config

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	defaultSeed          = 1
	defaultTicksPerUnit  = 1_000_000
	defaultMaxMicrosteps = 100_000
)

// The limits are far above real use. They bound the time and memory that a file can cost.
const (
	maxFederates    = 10_000
	maxEntityTypes  = 1_000
	maxAttributes   = 1_000
	maxPairs        = 4_000_000
	maxMicrosteps   = 1_000_000_000
	maxTicksPerUnit = 1_000_000_000_000_000
)

// federation reads the sections, each after those that it refers to.
func (l *loader) federation(root *yamlfile.Node) {
	if root.Null() {
		l.Fail(root, "the file is empty", `a federation needs "time" and "federates"`)
		return
	}
	file := l.TopLevel(root, "the federation", federationKeys)
	base := filepath.Base(l.out.Path)
	l.out.Name = strings.TrimSuffix(base, filepath.Ext(base))
	if name, ok := l.Text(file.Get("name"), "name"); ok {
		l.out.Name = name
	}
	l.out.Seed = l.Integer(file.Get("seed"), "seed", math.MinInt64, math.MaxInt64, defaultSeed)

	l.tables.Legacy, _ = l.Boolean(file.Get("legacy_tables"), "legacy_tables") // no part of the fingerprint, as the models' hashes show what it does

	file.Need("time", "{unit: min, end: 480}")
	l.readTime(file.Fields["time"])
	l.out.Clock = l.Clock
	l.readEntities(file.Get("entities"))
	l.federates.Unreadable = file.Need("federates", "{Shop: {model: shop.yaml}}") == nil
	l.readFederates(file.Fields["federates"])
	l.readShared(file.Fields["shared"])
	l.readLinks(file.Get("links"))
	l.readModels()
}

func (l *loader) readTime(section yamlfile.Pair) {
	l.Clock.TicksPerUnit = defaultTicksPerUnit
	if section.Key == nil {
		return
	}
	time := l.Record(section.Key, section.Value, "time", timeKeys)
	if unit, ok := l.Text(time.Get("unit"), "unit"); ok && unit != "" {
		l.CheckLabel(time.Get("unit"), unit, "a unit")
		l.Clock.Unit = unit
	}
	l.Clock.TicksPerUnit = l.Integer(time.Get("ticks_per_unit"), "ticks_per_unit", 1, maxTicksPerUnit, defaultTicksPerUnit)
	l.out.MaxMicrosteps = l.Integer(time.Get("max_microsteps"), "max_microsteps", 1, maxMicrosteps, defaultMaxMicrosteps)

	var ok bool
	if l.out.End, ok = l.Ticks(time.Need("end", "480"), "end"); ok && l.out.End == 0 {
		l.Fail(time.Get("end"), "end must be above 0", "a run covers the times from 0 up to end")
	}
	if l.out.Warmup, _ = l.Ticks(time.Get("warmup"), "warmup"); l.out.End > 0 && l.out.Warmup >= l.out.End {
		l.Fail(time.Get("warmup"), "warmup must be below end, which is "+l.Clock.Format(l.out.End), "shorten it, or run for longer")
	}
	l.out.Pace, _ = l.Span(time.Get("pace"), "pace")
	l.tables.End = l.out.End
	l.readStart(time.Get("start"))
}

func (l *loader) readEntities(section *yamlfile.Node) {
	var typeNames []string
	for _, dataType := range ets.DataTypes() {
		typeNames = append(typeNames, dataType.String())
	}
	for i, declared := range l.Entities.Declarations(l.Reporter, section, "entities", maxEntityTypes) {
		l.CheckToken(declared.Key, "an entity")
		attributes, ok := l.Entries(declared.Value, "entity "+declared.Key.String())
		if len(attributes) > maxAttributes {
			l.Fail(attributes[maxAttributes].Key, fmt.Sprintf("there are more attributes than the limit of %d", maxAttributes), "")
			attributes, ok = nil, false
		}
		entity := &decode.Entity{EntityType: &ets.EntityType{Name: declared.Key.Text}, Index: i, Types: map[string]ets.DataType{}, Doubtful: !ok}
		for _, attribute := range attributes {
			l.CheckIdentifier(attribute.Key, "an attribute")
			name, given := l.Text(attribute.Value, "the type of "+attribute.Key.String())
			dataType, known := ets.LookupDataType(name)
			if !known {
				if entity.Doubtful = true; given {
					l.Unknown(attribute.Value, "attribute type", name, typeNames)
				}
				continue
			}
			entity.Types[attribute.Key.Text] = dataType
			entity.Attributes = append(entity.Attributes, ets.Attribute{Name: attribute.Key.Text, Type: dataType})
		}
		l.Entities.Add(entity.Name, entity)
		l.out.Entities = append(l.out.Entities, entity.EntityType)
	}
}
