package config

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	defaultSeed          = 1
	defaultTicksPerUnit  = 1_000_000
	defaultMaxMicrosteps = 100_000
)

// federation reads the sections, each after those that it refers to.
func (l *loader) federation(root *node) {
	if root.null() {
		l.fail(root, "the file is empty", `a federation needs "time" and "federates"`)
		return
	}
	file := l.record(root, without(root, forEditors), "the federation", federationKeys)
	base := filepath.Base(l.out.Path)
	l.out.Name = strings.TrimSuffix(base, filepath.Ext(base))
	if name, ok := l.text(file.get("name"), "name"); ok {
		l.out.Name = name
	}
	l.out.Seed = l.integer(file.get("seed"), "seed", math.MinInt64, math.MaxInt64, defaultSeed)

	file.need("time", "{unit: min, end: 480}")
	l.readTime(file.fields["time"])
	l.readEntities(file.get("entities"))
	l.federates.unreadable = file.need("federates", "{Shop: {model: shop.yaml}}") == nil
	l.readFederates(file.fields["federates"])
	l.readShared(file.fields["shared"])
	l.readLinks(file.get("links"))
	l.readModels()
}

func (l *loader) readTime(section pair) {
	l.out.Clock.TicksPerUnit = defaultTicksPerUnit
	if section.key == nil {
		return
	}
	time := l.record(section.key, section.value, "time", timeKeys)
	if unit, ok := l.text(time.get("unit"), "unit"); ok && unit != "" {
		l.checkLabel(time.get("unit"), unit, "a unit")
		l.out.Clock.Unit = unit
	}
	l.out.Clock.TicksPerUnit = l.integer(time.get("ticks_per_unit"), "ticks_per_unit", 1, maxTicksPerUnit, defaultTicksPerUnit)
	l.out.MaxMicrosteps = l.integer(time.get("max_microsteps"), "max_microsteps", 1, maxMicrosteps, defaultMaxMicrosteps)

	var ok bool
	if l.out.End, ok = l.ticks(time.need("end", "480"), "end"); ok && l.out.End == 0 {
		l.fail(time.get("end"), "end must be above 0", "a run covers the times from 0 up to end")
	}
	if l.out.Warmup, _ = l.ticks(time.get("warmup"), "warmup"); l.out.End > 0 && l.out.Warmup >= l.out.End {
		l.fail(time.get("warmup"), "warmup must be below end, which is "+l.out.Clock.Format(l.out.End), "shorten it, or run for longer")
	}
	l.out.Pace, _ = l.span(time.get("pace"), "pace")
}

type entityInfo struct {
	*ets.EntityType
	index int
	types map[string]ets.DataType
	// doubtful is set if an attribute could not be read.
	doubtful bool
}

func (l *loader) readEntities(section *node) {
	var typeNames []string
	for _, dataType := range ets.DataTypes() {
		typeNames = append(typeNames, dataType.String())
	}
	for i, declared := range l.entities.declarations(l.reporter, section, "entities", maxEntityTypes) {
		l.checkToken(declared.key, "an entity")
		attributes, ok := l.entries(declared.value, "entity "+declared.key.String())
		if len(attributes) > maxAttributes {
			l.fail(attributes[maxAttributes].key, fmt.Sprintf("there are more attributes than the limit of %d", maxAttributes), "")
			attributes, ok = nil, false
		}
		entity := &entityInfo{EntityType: &ets.EntityType{Name: declared.key.text}, index: i, types: map[string]ets.DataType{}, doubtful: !ok}
		for _, attribute := range attributes {
			l.checkIdentifier(attribute.key, "an attribute")
			name, given := l.text(attribute.value, "the type of "+attribute.key.String())
			dataType, known := ets.LookupDataType(name)
			if !known {
				if entity.doubtful = true; given {
					l.unknown(attribute.value, "attribute type", name, typeNames)
				}
				continue
			}
			entity.types[attribute.key.text] = dataType
			entity.Attributes = append(entity.Attributes, ets.Attribute{Name: attribute.key.text, Type: dataType})
		}
		l.entities.add(entity.Name, entity)
		l.out.Entities = append(l.out.Entities, entity.EntityType)
	}
}
