/** Makes a JaamSim model a federate. These classes only bind JaamSim's to those of the package plain. */
package tandem.jaamsim;
